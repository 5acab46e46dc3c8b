import { Aig, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import { type Engines, patiently } from '../../engines/model/patient.ts';
import { randomWords } from '../../engines/random.ts';
import type { Bit, Graph, Netlist } from '../../netlist/netlist.ts';
import { levelsByReset } from '../sequential/starts.ts';
import { linearInvariant } from './guesses.ts';
import { FIRST_ARBITRARY, type Machine, registersOf, type Start } from './machine.ts';
import { stepOf } from './step.ts';

/** A reset may pass through a synchroniser first. */
const RESET_CYCLES = 4;
const WORDS = 4;
const CONFLICTS = 2000;

/** A design that starts after reset, or from its initial values. Other latches are arbitrary, but copies are equal. */
export async function machineOf(netlist: Netlist, engines: Engines, assumed: readonly number[] = []): Promise<Machine> {
  const start = startAfter(await valuesAfterReset(netlist, engines));
  return withEqualCopies({ graph: netlist, start, assumed, registers: registersOf(netlist) }, engines);
}

export function startAfter(values: readonly (Bit | undefined)[]): Start {
  return values.map((value, latch) => value ?? FIRST_ARBITRARY + latch);
}

/**
 * For each latch, what a reset makes it hold, or else its initial value. One that any clock edge would set, as a valid
 * bit is, keeps its initial value, since it speaks of others that are not worked out here.
 */
export async function valuesAfterReset(graph: Graph, engines: Engines): Promise<(Bit | undefined)[]> {
  const levels = levelsByReset(graph);
  const inits = graph.flipFlops.map(({ init }) => init);
  if (levels.size === 0) return inits;
  const forced = await forcedBy(graph, levels, engines);
  const isChanged = inits.some((init, latch) => init !== undefined && forced[latch] === 1 - init);
  const always = isChanged ? await forcedBy(graph, new Map(), engines) : [];
  return inits.map((init, latch) =>
    always.at(latch) === undefined ? (forced[latch] ?? init) : (init ?? forced[latch]),
  );
}

async function forcedBy(
  graph: Graph,
  levels: ReadonlyMap<number, Bit>,
  engines: Engines,
): Promise<(Bit | undefined)[]> {
  let forced: (Bit | undefined)[] = graph.flipFlops.map(() => undefined);
  for (let cycle = 0; cycle < RESET_CYCLES && forced.includes(undefined); cycle++) {
    const aig = new Aig();
    const inputs = graph.inputs.map((node) => levels.get(node) ?? aig.input());
    const state = forced.map((value) => value ?? aig.input());
    const before = forced;
    forced = await constantsAmong(aig, stepOf(aig, graph, inputs, state).next, engines);
    if (forced.every((value, latch) => value === before[latch])) break;
  }
  return forced;
}

async function constantsAmong(aig: Aig, literals: readonly number[], engines: Engines): Promise<(Bit | undefined)[]> {
  const cone = aig.cone(literals);
  const [lanes, random] = [new AigLanes(aig, cone), randomWords(1)];
  let guesses: (Bit | undefined)[] = [];
  for (let word = 0; word < WORDS; word++) {
    for (const node of cone) if (!aig.isAnd(node)) lanes.set(2 * node, random());
    lanes.settle();
    if (word === 0) guesses = literals.map((literal) => (lanes.get(literal) & 1) as Bit);
    guesses = guesses.map((guess, at) =>
      guess !== undefined && (lanes.get(literals[at]) ^ -guess) === 0 ? guess : undefined,
    );
  }
  const solver = new ConeSolver(aig, engines.newSolver);
  try {
    for (const [at, guess] of guesses.entries()) {
      if (guess === undefined || literals[at] <= TRUE) continue;
      const answer = await patiently((slice) => solver.solve([literals[at] ^ guess], slice), CONFLICTS, engines.budget);
      if (answer !== 'unsatisfiable') guesses[at] = undefined;
    }
  } finally {
    solver.dispose();
  }
  return guesses;
}

/** Copies are the arbitrary latches that stay equal for ever, once they all start equal. */
export async function withEqualCopies(machine: Machine, engines: Engines): Promise<Machine> {
  const isArbitrary = (value: number): boolean => value >= FIRST_ARBITRARY;
  if (new Set(machine.start.filter(isArbitrary)).size < 2) return machine;
  const alike = machine.start.map((value) => Math.min(value, FIRST_ARBITRARY));
  const { hull } = await linearInvariant({ ...machine, start: alike }, engines);
  const renamed = new Map<number, number>();
  const firsts = new Map<string, number>();
  machine.start.forEach((value, latch) => {
    if (!isArbitrary(value)) return;
    const key = (hull.sums[latch] ?? [latch]).join();
    if (!renamed.has(value)) renamed.set(value, firsts.get(key) ?? value);
    if (!firsts.has(key)) firsts.set(key, renamed.get(value) as number);
  });
  return { ...machine, start: machine.start.map((value) => renamed.get(value) ?? value) };
}
