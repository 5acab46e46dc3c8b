import { labelOf, type Machine, qualifiedName, upsetsOf } from '../../analysis/machines/machine.ts';
import { quoted } from '../../formats/words.ts';
import { nameOfCode } from '../machines.ts';
import { count } from '../wording.ts';
import type { Finding } from './codes.ts';

export const MACHINE_CODES = ['fsm-lockup', 'fsm-x-default', 'fsm-distance', 'fsm-stale-guard'] as const;

/** A machine whose upsets are flagged or corrected has none, as long as its guard fits it. */
export function machineFindings(machine: Machine): Finding[] {
  const { register, span, locksUp, dontCare, traps, protection, vendorProtection, start } = machine;
  const subject = qualifiedName(machine);
  if (machine.falseAlarmAfter !== undefined) {
    const run = `with no fault, it can see an error ${count(machine.falseAlarmAfter, 'cycle')} after reset`;
    return [
      {
        code: 'fsm-stale-guard',
        message: `the guard of ${quoted(register)} no longer fits the machine: ${run}; give its copy the same change`,
        span,
        subject,
      },
    ];
  }
  if (protection.some((mark) => mark !== 'fsm-safe')) return [];
  const upsets = upsetsOf(machine);
  const findings: Finding[] = [];
  if (locksUp && !vendorProtection) {
    const upset = upsets.find(({ effect }) => effect === 'locks-up');
    const how = upset
      ? `one flip turns ${labelOf(upset.from)} into ${labelOf({ code: upset.to })}`
      : `it takes several flips to reach ${labelOf({ code: traps[0] })}`;
    const way = start.resets.length > 0 ? 'only a reset leads out' : 'nothing leads out';
    findings.push({
      code: 'fsm-lockup',
      message: `an upset can lock ${quoted(register)} in an unused code: ${how}, and ${way}`,
      span,
      subject,
    });
  }
  if (dontCare && !vendorProtection) {
    const message = `this lets synthesis choose where the unused codes of ${quoted(register)} lead, so an upset may lock it up`;
    findings.push({ code: 'fsm-x-default', message, span: dontCare, subject });
  }
  const swaps = upsets.filter(({ effect }) => effect === 'other-state');
  if (swaps.length > 0) {
    const [{ from, to }] = swaps;
    const others = swaps.length > 2 ? `; the same holds for ${count(swaps.length / 2 - 1, 'more pair')} of states` : '';
    const message = `one flip of ${quoted(register)} turns ${labelOf(from)} into ${nameOfCode(machine, to)}, and nothing notices${others}`;
    findings.push({ code: 'fsm-distance', message, span, subject });
  }
  return findings;
}
