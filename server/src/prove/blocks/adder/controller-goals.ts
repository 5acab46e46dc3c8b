// The controller, with the core's outputs free: whatever a fault makes of them, it follows the rule.
import { type Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import { constantBits } from '../../../engines/bits.ts';
import { NetLookup } from '../../../netlist/lookup.ts';
import type { Goal } from '../../storage/invariant.ts';
import { type Bus, differs, freeBus, Instance, unequalBits } from '../instance.ts';
import { type CoreView, PARITIES, RAILS } from './core-view.ts';
import { type Pass, retryRule } from './rule.ts';

export function controllerGoals(aig: Aig, view: CoreView): Goal[] {
  const { netlist, layout } = view;
  const held = Object.fromEntries([
    ...RAILS.map((rail): [string, Bus] => [rail, freeBus(aig, layout.digits)]),
    ...PARITIES.map((parity, at): [string, Bus] => [parity, freeBus(aig, view.parities[at].length)]),
  ]);
  const outputs = [...view.sum, ...view.alarms.flat()].filter(view.isInCore);
  const cycle = (inputs: Record<string, Bus | number>, state?: Bus): Instance =>
    new Instance(aig, netlist, inputs, { state, cuts: outputs.map((node) => [node, aig.input()]) });
  const at = (instance: Instance, nodes: readonly number[]): Bus => nodes.map((node) => instance.cycle.at(node));
  const passOf = (instance: Instance): Pass => ({
    sum: at(instance, view.sum),
    alarms: view.alarms.map((bus) => at(instance, bus)),
  });
  const phase = new NetLookup(view).bits(layout.inverts ? 'pass' : 'step').map(({ node }) => node);
  const isBusy = (instance: Instance): number => anyOf(aig, at(instance, phase));
  const goals: Goal[] = [];
  const never = (when: number, failure: string, ...violations: number[]): void => {
    for (const violated of violations) goals.push({ violated: aig.and(when, violated), failure });
  };
  const feeds = (when: number, instance: Instance, pass: number): void => {
    const wanted = [
      ...RAILS.flatMap((rail) => held[rail].map((bit) => bit ^ pass)),
      ...PARITIES.flatMap((parity) => held[parity]),
    ];
    const fed = at(instance, [...view.operands, ...view.parities].flat());
    never(when, `the core gets wrong operands in pass ${pass + 1}`, ...unequalBits(aig, fed, wanted));
    if (view.pass !== undefined) never(when, 'the core is told the wrong pass', instance.cycle.at(view.pass) ^ pass);
  };
  const ends = (when: number, instance: Instance, sum: Bus, status: Bus): Instance => {
    const after = cycle({}, instance.next());
    never(when, 'the handshake can go wrong', instance.bit('ready') ^ 1, after.bit('valid') ^ 1, isBusy(after));
    never(
      when,
      'the controller can return the wrong sum',
      ...unequalBits(aig, [...after.bus('z_p'), ...after.bus('z_m')], sum),
    );
    never(when, 'the status can be wrong', isNotCode(aig, after.bus('status'), status));
    return after;
  };
  const rests = (when: number, instance: Instance, failure: string): void => {
    const after = cycle({}, instance.next());
    never(when, failure, isBusy(after), after.bit('valid'));
  };

  rests(TRUE, cycle({ rst: TRUE }), 'a reset can leave the controller busy');
  const waiting = cycle({ rst: FALSE, start: FALSE });
  rests(isBusy(waiting) ^ 1, waiting, 'the controller can start by itself');
  const adding = { ...held, rst: FALSE, start: TRUE };
  const first = cycle(adding);
  const second = cycle(adding, first.next());
  const isIdle = isBusy(first) ^ 1;
  const outcome = retryRule(aig, passOf(first), passOf(second));
  feeds(isIdle, first, 0);
  ends(aig.and(isIdle, outcome.retries ^ 1), first, passOf(first).sum, [TRUE]);
  const retries = aig.and(isIdle, outcome.retries);
  never(retries, 'an alarm can be ignored', first.bit('ready'), second.bit('valid'));
  if (!layout.inverts) return goals;
  feeds(retries, second, 1);
  const after = ends(retries, second, outcome.sum, outcome.status);
  never(retries, 'unit can name the wrong alarm', isNotCode(aig, after.bus('unit'), outcome.unit));
  const location = after.bus('location');
  never(
    retries,
    'the location can be wrong',
    ...outcome.location.map((isHere, digit) => isNot(aig, location, isHere, digit)),
  );
  return goals;
}

/** Is one of `codes` set whose index is not on `bus`? */
function isNotCode(aig: Aig, bus: Bus, codes: Bus): number {
  return anyOf(
    aig,
    codes.map((isSet, code) => isNot(aig, bus, isSet, code)),
  );
}

function isNot(aig: Aig, bus: Bus, when: number, code: number): number {
  return aig.and(when, differs(aig, bus, constantBits(code, bus.length)));
}
