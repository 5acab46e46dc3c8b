import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import { allOf } from '../../engines/aig/words.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { type FlipFlop, sourcesOf } from '../../netlist/netlist.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import { isFixed, type Net } from '../../netlist/word-level.ts';
import { addedFlipFlops, type Comparison } from '../claims.ts';
import { Timeline } from '../detection/timeline.ts';
import { objects, type Watch } from '../detection/watch.ts';
import type { Gap } from '../induction.ts';
import { carriesFit, negated, type ResidueClaim, type Sum, sumOf, withBits } from './claim.ts';
import { identityHolds, literalIn, MOST_CONFLICTS } from './identity.ts';
import { vanishes } from './rewrite.ts';

export const RESIDUE_STATEMENTS = [
  'each mod-3 check objects just when it is due and the residues of its operands and its result disagree',
  'its silence is proved in parts, not by one flat miter: the mod-3 reducers and the carries on their own, by algebraic ' +
    "rewriting; that each operator's gates compute its word-level identity; and by SAT, that the check reads those words",
];

/** Proves that no mod-3 check objects without a fault, or gives the first link of that argument which is missing. */
export function gapInResidues(comparison: Comparison, conflicts: number, newSolver: NewSolver): Gap | undefined {
  const { detection } = comparison.claims;
  if (!detection?.residues) return undefined;
  const links = new Links(comparison);
  const added = new Map(addedFlipFlops(comparison).map((flipFlop) => [flipFlop.node, flipFlop]));
  for (const claim of detection.residues) {
    const { title, identity } = claim;
    const stored = new Set<FlipFlop>();
    const parts: [meaning: string, holds: () => boolean | undefined][] = [
      ['may carry further than its check allows for', () => hasFittingParts(claim) && carriesFit(identity)],
      ['has a check with wrong carries', () => computes('carries', comparison, claim, added, stored)],
      ['has a check with wrong residues', () => computes('residues', comparison, claim, added, stored)],
      ['differs from what its gates compute', () => identityHolds(comparison.original, identity, newSolver)],
      ['has a check on another clock', () => hasOneClock(comparison, claim, stored)],
    ];
    for (const [meaning, holds] of parts) {
      const answer = holds();
      const limit = `algebraic rewriting and ${MOST_CONFLICTS} conflicts`;
      if (!answer) return { meaning: `${title} ${meaning}`, hitLimit: answer === undefined, limit };
    }
    links.add(claim, detection.watches[claim.watch], stored);
  }
  const search = satisfyAny({ aig: links.aig, goals: links.goals, inputs: [], conflicts }, newSolver);
  if (search.answer === 'unsatisfiable') return undefined;
  return { meaning: `${links.titles[search.goal]} has a check of other values`, hitLimit: search.answer === 'unknown' };
}

function hasFittingParts({ identity: { result, split }, seen, carries }: ResidueClaim): boolean {
  return seen.length === result.length && carries.length === result.length - split;
}

/** The model takes all clocks as one, which must not hide a prediction that is stored on another than the result. */
function hasOneClock({ design }: Comparison, { isStored, seen, due }: ResidueClaim, stored: Set<FlipFlop>): boolean {
  const nodes = new Set([...seen, ...due].map((net) => (net ?? -1) >> 1));
  const all = [...stored, ...design.flipFlops.filter(({ node }) => isStored && nodes.has(node))];
  return new Set(all.map(({ clock }) => `${clock?.input} ${clock?.level}`)).size <= 1;
}

/**
 * One part of the added logic on its own, with all that it reads taken as free. A flip-flop of the check stands for
 * the value that it was given a cycle before, and is put in `stored`.
 */
function computes(
  part: 'carries' | 'residues',
  { design }: Comparison,
  claim: ResidueClaim,
  added: ReadonlyMap<number, FlipFlop>,
  stored: Set<FlipFlop>,
): boolean | undefined {
  const { identity, isStored, operands, carries } = claim;
  const { result, low, high, split, hasBorrows } = identity;
  const aig = new Aig();
  // The check may read a net in both polarities, so it is cut before any inverter.
  const free = (nets: readonly (Net | undefined)[]): [number, number][] =>
    nets.flatMap((net): [number, number][] =>
      net === undefined || isFixed(net) ? [] : [[copiedNet(design, net >> 1), aig.input()]],
    );
  const lateCuts = free([...claim.seen, ...(part === 'residues' ? carries : [])]);
  const early = new Cycle(aig, design, () => aig.input(), [
    ...free(operands.map(([, net]) => net)),
    ...(isStored ? [] : lateCuts),
  ]);
  const fromEarly = (node: number): number => {
    const flipFlop = added.get(node);
    if (flipFlop) stored.add(flipFlop);
    return flipFlop ? early.at(flipFlop.next) : aig.input();
  };
  const late = isStored ? new Cycle(aig, design, fromEarly, lateCuts) : early;

  const known = new Map(operands.map(([node, net]) => [node, literalIn(early, net)]));
  const own = (net: Net): number => {
    if (!known.has(net >> 1)) known.set(net >> 1, isFixed(net) ? FALSE : aig.input());
    return (known.get(net >> 1) as number) ^ (net & 1);
  };
  const seen = claim.seen.map((net, bit) => (net === undefined ? own(result[bit]) : literalIn(late, net)));
  const carried = carries.map((net) => literalIn(late, net));
  if (part === 'carries') {
    const terms = [[sumOf(carried)], ...withBits(high, own), ...negated([[sumOf(seen.slice(split))]])];
    return vanishes(aig, terms, 1n << BigInt(carries.length));
  }
  const rest = withBits([[claim.rest]], (net) => literalIn(late, net));
  const found = [[sumOf(seen.slice(0, split))], [sumOf(carried, split, hasBorrows)]];
  return vanishes(aig, [...rest, ...found, ...negated(withBits(low, own))], 3n);
}

/** The ways in which the parts could fail to meet in the design, from any state and with resets at any time. */
class Links {
  readonly aig = new Aig();
  readonly goals: number[] = [];
  readonly titles: string[] = [];
  private readonly original: Cycle;
  private readonly now: Cycle;
  private readonly next: Cycle;
  private readonly starts: readonly Cycle[];

  constructor({ original, design, claims }: Comparison) {
    const timeline = new Timeline(this.aig, design, true);
    this.now = timeline.cycle(timeline.anyState());
    this.next = timeline.after(this.now);
    this.starts = timeline.startStates().map((state) => timeline.cycle(state));
    const twins = [...design.inputs, ...claims.flipFlops];
    const twinOf = new Map(sourcesOf(original).map((node, at) => [node, twins[at]]));
    this.original = new Cycle(this.aig, original, (node) => this.now.at(twinOf.get(node) as number));
  }

  add(claim: ResidueClaim, watch: Watch, stored: ReadonlySet<FlipFlop>): void {
    const { aig, original, now } = this;
    const late = claim.isStored ? this.next : now;
    const due = allOf(
      aig,
      claim.due.map((net) => literalIn(late, net)),
    );
    const differ = (a: number, b: number): number => aig.and(due, aig.xor(a, b));
    const objection = (cycle: Cycle): number => objects(aig, watch, (net) => cycle.at(net));
    const goals = [
      ...claim.operands.map(([node, net]) => differ(original.at(node), literalIn(now, net))),
      ...claim.seen.map((net, bit) =>
        net === undefined ? FALSE : differ(literalIn(original, claim.identity.result[bit]), literalIn(late, net)),
      ),
      ...Array.from(stored, ({ node, next }) => differ(now.at(next), late.at(node))),
      aig.xor(objection(late), aig.and(due, this.isMultipleOf3(claim.rest, late) ^ 1)),
      ...(claim.isStored ? this.starts.map(objection) : []),
    ];
    for (const goal of goals) this.titles[this.goals.push(goal) - 1] = claim.title;
  }

  private isMultipleOf3(sum: Sum, cycle: Cycle): number {
    let isAt = [TRUE, FALSE, FALSE];
    for (const { bit, shift, isNegative } of sum) {
      const [step, before] = [(shift % 2 === 1) === isNegative ? 1 : 2, isAt];
      isAt = before.map((stays, at) => this.aig.mux(literalIn(cycle, bit), before[(at + 3 - step) % 3], stays));
    }
    return isAt[0];
  }
}
