import { findMachines, type MachineDesign, machinesNamed } from '../../analysis/machines/find.ts';
import { type Machine, qualifiedName } from '../../analysis/machines/machine.ts';
import { type Conditions, DEFAULT_SEED } from '../../analysis/sampling.ts';
import type { Work } from '../../engines/work.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { locate } from '../../netlist/source.ts';
import { VERSION } from '../../netlist/version.ts';
import type { Alarm } from '../../prove/sequential/protection.ts';
import { proveProtection } from '../../prove/sequential/prove-protection.ts';
import type { Hardening } from '../harden.ts';
import { optionWords, settleOptions } from '../options.ts';
import type { ReadDesign } from '../rtl/emit-rtl.ts';
import { type OptionValues, textOption } from '../scheme.ts';
import { placeMachines, protectionOf } from './claims.ts';
import type { MachineEdit } from './job.ts';
import { type MachineMeasures, measureMachines } from './measure.ts';
import { alarmStyleOf, RECOVER, REGISTER } from './options.ts';
import { type ChangedFile, Revision } from '../text/revision.ts';
import { asRtl, readEdited, routeAlarmsOut } from '../text/finish.ts';
import type { Renaming } from '../text/route.ts';
import type { MachineScheme } from './schemes.ts';

const MANY_IDLE_BITS = 4;

export interface MachineRequest {
  readonly values: OptionValues;
  readonly seed?: number;
}

export interface MachineHardening extends Omit<Hardening, 'text'> {
  readonly machines: readonly Pick<Machine, 'module' | 'register'>[];
  readonly measures?: MachineMeasures;
  /** The output that was added or joined. */
  readonly alarm?: string;
  /** Only for a proved design. */
  readonly files?: readonly ChangedFile[];
}

/** The edited text before any proof. */
export interface MachineDraft {
  readonly original: MachineDesign;
  readonly revision: Revision;
  readonly edits: readonly MachineEdit[];
  readonly alarm?: Alarm;
  readonly renamings: readonly Renaming[];
  readonly notes: readonly string[];
}

/** The one path of every state machine scheme: edit the user's text, read it back, prove, measure. */
export async function hardenMachines(
  read: ReadDesign,
  scheme: MachineScheme,
  request: MachineRequest,
  work: Work,
): Promise<MachineHardening> {
  const { seed = DEFAULT_SEED } = request;
  const values = settleOptions(scheme, request.values);
  const draft = await draftMachines(read, scheme, values, work);
  return { scheme: scheme.name, values, seed, ...(await proveDraft(draft, seed, work, read.conditions)) };
}

export async function draftMachines(
  read: ReadDesign,
  scheme: MachineScheme,
  values: OptionValues,
  work: Work,
): Promise<MachineDraft> {
  const original = await asRtl(read);
  if (!original)
    throw new Refusal('the state machine schemes edit Verilog or SystemVerilog RTL; a netlist can have tmr or atmr');
  const { machines, notes } = await chooseMachines(original, scheme, textOption(values, REGISTER), work);
  work.step('Editing');
  const revision = new Revision(read, original.netlist.name);
  const edits: MachineEdit[] = [];
  for (const machine of machines) {
    const words = optionWords({ ...values, [REGISTER.key]: qualifiedName(machine) });
    const command = `Redoubt ${VERSION}: redoubt harden ${[scheme.name, ...words].join(' ')}`;
    const marks = [...machine.protection, scheme.name, ...(values[RECOVER.key] ? ['recover'] : [])];
    edits.push(await scheme.build({ revision, rtl: original.rtl, machine, values, marks, command }));
    if (scheme.name !== 'fsm-onehot') notes.push(...idleBitsNote(machine));
    if (machine.vendorProtection)
      notes.push(
        `${quoted(machine.register)} also has ${machine.vendorProtection}; take that off, or synthesis may replace the proved logic with its own`,
      );
  }
  notes.push(...edits.flatMap((edit) => edit.notes));
  const nets = new Map<string, string[]>();
  for (const { machine, alarm } of edits)
    if (alarm) nets.set(machine.module, [...(nets.get(machine.module) ?? []), alarm]);
  const { isSticky, isRegistered, isTwoRail } = alarmStyleOf(values);
  const { port, renamings, notes: routing } = await routeAlarmsOut(revision, original, nets, isTwoRail);
  const alarm = port === undefined ? undefined : { port, latency: Number(isRegistered), isSticky };
  return { original, revision, edits, alarm, renamings, notes: [...notes, ...routing] };
}

export async function proveDraft(
  draft: MachineDraft,
  seed: number,
  work: Work,
  conditions: Conditions = {},
): Promise<Omit<MachineHardening, 'scheme' | 'values' | 'seed'>> {
  const { original, revision, edits, alarm } = draft;
  const machines = edits.map(({ machine: { module, register } }) => ({ module, register }));
  work.step('Reading the text back');
  const { design, notes } = await readEdited(revision, original, edits[0].machine.span);
  const warnings = [...draft.notes, ...notes];
  work.step('Proving');
  const placed = placeMachines(original, design, edits);
  const protection = protectionOf(original, design, placed, draft);
  const verdict = await proveProtection(protection);
  if (verdict.status !== 'proved') return { machines, verdict, warnings };
  work.step('Measuring');
  const measures = await measureMachines(
    [original, design],
    placed,
    { ...conditions, alarm, seed, copies: protection.copies },
    work,
  );
  return {
    machines,
    verdict,
    measures,
    alarm: alarm?.port,
    files: revision.files,
    warnings: [...warnings, ...(measures.sampling.workload?.notes ?? []), ...cautions(draft, measures)],
  };
}

function cautions({ edits }: MachineDraft, { machine }: MachineMeasures): string[] {
  if (machine.residualWithVoters.value < 1) return [];
  if (edits[0].claim === 'recovers')
    return ['this ends lock-ups, but makes silent failures no rarer; fsm-parity or fsm-hamming can follow it'];
  return [
    'with ordinary gates in the checker, the machine fails silently at least as often as before; they need hardened cells',
  ];
}

async function chooseMachines(
  design: MachineDesign,
  scheme: MachineScheme,
  name: string | undefined,
  work: Work,
): Promise<{ machines: Machine[]; notes: string[] }> {
  const all = name === undefined ? await findMachines(design, work) : await machinesNamed(design, name.split(','));
  if (all.length === 0)
    throw new Refusal(`${quoted(design.netlist.name)} has no state machine; --register takes any register`);
  const machines = all.filter((machine) => !scheme.obstacle(machine)?.isNeedless);
  const notes: string[] = [];
  for (const machine of all) {
    const obstacle = scheme.obstacle(machine);
    if (!obstacle) continue;
    const { file, start } = obstacle.span ?? machine.span;
    const subject = quoted(qualifiedName(machine));
    const advice = all.length > 1 && !obstacle.isNeedless ? '; --register can list the others' : '';
    if (!obstacle.isNeedless || machines.length === 0)
      throw new Refusal(
        `cannot give ${subject} ${scheme.name}: ${obstacle.why}${advice}`,
        locate(design.sources[file], start),
      );
    notes.push(`${subject} is left as it is: ${obstacle.why}`);
  }
  return { machines, notes };
}

/** The upper bits of an `integer` get check logic too, and some tools will now keep them. */
function idleBitsNote({ register, states, widths: [width] }: Machine): string[] {
  const idle = Math.min(...states.map(({ code }) => `${code}1`.indexOf('1')));
  return states.length > 0 && idle >= MANY_IDLE_BITS
    ? [
        `${quoted(register)} has ${width} bits but needs ${width - idle}; all are protected, so a narrower type would cost less`,
      ]
    : [];
}
