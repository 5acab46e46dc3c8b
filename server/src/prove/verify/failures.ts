import { Kind } from '../../netlist/kind.ts';
import { type Bit, faninsOf, kindOf, type Netlist, pinCount } from '../../netlist/netlist.ts';
import type { Run } from '../upsets/question.ts';
import { errorPath, type Hop, replayRun } from '../upsets/replay.ts';
import type { Sides } from './equivalence.ts';
import type { Subject } from './subject.ts';

/** A run that breaks a claim. It has been replayed on the gates. */
export interface Failure {
  readonly kind: 'upset' | 'transient' | 'equivalence' | 'false-alarm';
  /** The node that is struck first, or else the output that is wrong. */
  readonly site: number;
  /** Where to look: the voter or decoder that lets the error through, or else the site. */
  readonly suspect: number;
  readonly run: Run;
  readonly output: string;
  readonly failCycle: number;
  /** What the output is in that cycle. */
  readonly value: Bit;
  /** The nets that carry the error, from the fault to the output. */
  readonly path: readonly Hop[];
  /** For `equivalence`, the same run of the original. */
  readonly originalRun?: Run;
}

/** The net of the design that is behind a gate of its surroundings. */
function ownNode(design: Netlist, node: number): number {
  while (node >= design.names.length) [node] = faninsOf(design, node);
  return node;
}

function unconfirmed(): never {
  throw new Error('a counterexample does not replay on the gates');
}

export function faultFailure(
  { design, outputs, alarm }: Subject,
  latency: number,
  run: Run,
  likeness: Int32Array,
): Failure {
  const replayed = replayRun(design, run);
  const { good, faulty } = replayed;
  const failCycle = run.cycles.length - 1 - latency;
  const output = outputs.find(({ node }) => good[failCycle][node] !== faulty[failCycle][node]);
  if (!output || (alarm && faulty.slice(run.flips[0].cycle).some((values) => values[alarm.node]))) unconfirmed();
  const path = errorPath(design, replayed, { cycle: failCycle, node: output.node });
  const site = path[0].node;
  const isUpset = kindOf(design, site) === Kind.FlipFlop;
  const isVote = ({ node }: Hop): boolean =>
    node < design.names.length &&
    pinCount(design, node) > 1 &&
    likeness[node] !== 0 &&
    likeness[node] === likeness[site];
  return {
    kind: isUpset ? 'upset' : 'transient',
    site,
    suspect: (isUpset ? path.findLast(isVote)?.node : undefined) ?? site,
    run,
    output: output.name,
    failCycle,
    value: faulty[failCycle][output.node] as Bit,
    path,
  };
}

export function alarmFailure({ design, alarm }: Subject, run: Run): Failure {
  const failCycle = run.cycles.length - 1;
  if (!alarm || !replayRun(design, run).good[failCycle][alarm.node]) unconfirmed();
  const site = ownNode(design, alarm.node);
  return { kind: 'false-alarm', site, suspect: site, run, output: alarm.name, failCycle, value: 1, path: [] };
}

/** From a run of the miter. */
export function equivalenceFailure(
  { outputs }: Subject,
  { original, design, miter }: Sides,
  { start, cycles }: Run,
): Failure {
  const places = new Map(miter.graph.inputs.map((node, at) => [node, at]));
  const first = original.flipFlops.length;
  const [originalRun, run] = (
    [
      [original, miter.ofOriginal, start.slice(0, first)],
      [design, miter.ofDesign, start.slice(first)],
    ] as const
  ).map(([{ inputs }, moved, own]): Run => ({
    start: own,
    cycles: cycles.map((values) => inputs.map((node) => values[places.get(moved[node]) as number])),
    flips: [],
  }));
  const failCycle = cycles.length - 1;
  const last = replayRun(miter.graph, { start, cycles, flips: [] }).good[failCycle];
  const wrong = miter.differences.find(({ node }) => last[node]) ?? unconfirmed();
  const { node: output } = outputs.find(({ name }) => name === wrong.name) ?? unconfirmed();
  const [site, value] = [ownNode(design, output), last[miter.ofDesign[output]] as Bit];
  return { kind: 'equivalence', site, suspect: site, run, originalRun, output: wrong.name, failCycle, value, path: [] };
}
