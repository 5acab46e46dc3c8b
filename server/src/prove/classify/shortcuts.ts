import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { unlessSpent } from '../../engines/model/budget.ts';
import { patiently } from '../../engines/model/patient.ts';
import { checkByPdr } from '../../engines/model/pdr.ts';
import { System } from '../../engines/model/system.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import { startLiterals } from '../upsets/machine.ts';
import type { Prover } from '../upsets/prover.ts';
import { stepOf } from '../upsets/step.ts';

/** Flip-flops whose upsets do no harm. There is no such set unless the property is proved without a fault too. */
export type Tolerated = ReadonlySet<number> | undefined;

const STEPS = 30_000;
const FIRST_WAIT = 4;
const LONGEST_WAIT = 256;
const MOST_UNROLLED_NODES = 400_000;
const CONFLICTS = 10_000;

/** Proofs that settle a property and many of its sites at once, without the second copy of the design. */
export class Shortcuts {
  private readonly known = new Map<string, Tolerated>();

  constructor(
    readonly prover: Prover,
    /** The flip-flops that may be upset. */
    private readonly nodes: readonly number[],
  ) {}

  /** An invariant that keeps the nets low still holds after any upsets of the flip-flops that it does not mention. */
  ofLow(low: readonly number[]): Promise<Tolerated> {
    return this.once(`low ${low.join()}`, async () => {
      const { graph, start, assumed } = this.prover.machine;
      const system = new System();
      const { aig } = system;
      const firsts = startLiterals(aig, start);
      const registers = firsts.map(() => system.register());
      const state = registers.map(([value], latch) =>
        firsts[latch] <= TRUE ? value ^ firsts[latch] : aig.mux(system.hasStarted, value, firsts[latch]),
      );
      const inputs = graph.inputs.map(() => aig.input());
      const step = stepOf(aig, graph, inputs, state);
      registers.forEach(([, drive], latch) => drive(step.next[latch] ^ Number(firsts[latch] === TRUE)));
      // An assumption that reads the design need not hold once that is upset.
      const isOfInputs = (node: number): boolean => {
        const cone = sequentialCone(graph, [node]);
        return !this.nodes.some((site) => cone[site]);
      };
      system.constraint = allOf(
        aig,
        assumed.filter(isOfInputs).map((node) => step.nodes[node]),
      );
      const result = await checkByPdr(
        system,
        anyOf(
          aig,
          low.map((node) => step.nodes[node]),
        ),
        STEPS,
        this.prover.provers,
      );
      if (result.status !== 'proved') return undefined;
      const mentioned = new Set(result.invariant.flat().map((literal) => literal >> 1));
      return new Set(
        graph.flipFlops.flatMap(({ node }, latch) => (mentioned.has(registers[latch][0] >> 1) ? [] : [node])),
      );
    });
  }

  /** A wait ends if it is never longer than some bound, from whatever state it starts, even with `flips` upsets in it. */
  ofWait(waits: number, flips: number): Promise<Tolerated> {
    return this.once(`wait ${waits} ${flips}`, async () => {
      const { machine, provers } = this.prover;
      const { graph } = machine;
      const aig = new Aig();
      const free = (list: readonly unknown[]): number[] => list.map(() => aig.input());
      const cone = sequentialCone(graph, [waits]);
      const open = new Set(this.nodes.filter((node) => cone[node]));
      const upsets = Array.from({ length: flips }, () => upsetOf(aig, [...open]));
      const [before, isFirst] = [stepOf(aig, graph, free(graph.inputs), free(graph.flipFlops)), aig.input()];
      let state: readonly number[] = startLiterals(aig, machine.start).map((value, latch) =>
        aig.mux(isFirst, value, before.next[latch]),
      );
      const given = [aig.or(isFirst, before.nodes[waits] ^ 1)];
      const strikes = (node: number): number =>
        anyOf(
          aig,
          upsets.map(({ hits }) => hits.get(node) ?? FALSE),
        );
      const solver = new ConeSolver(aig, provers.newSolver);
      const isPossible = async (
        spared: readonly number[],
        shown: readonly number[] = [],
      ): Promise<boolean | undefined> => {
        const all = [...given, ...spared.map((node) => strikes(node) ^ 1)];
        const answer = await patiently((slice) => solver.solve(all, slice, shown), CONFLICTS, provers.budget);
        return answer === 'unknown' ? undefined : answer === 'satisfiable';
      };
      let tolerated: Tolerated;
      try {
        for (
          let [cycles, bound] = [0, FIRST_WAIT];
          aig.size < MOST_UNROLLED_NODES && bound <= LONGEST_WAIT;
          bound *= 2
        ) {
          for (; cycles < bound; cycles++) {
            const now = upsets.map(({ hits, comes }) => ({ hits, isNow: comes() }));
            const flipOf = (node: number): number =>
              now.reduce((odd, { hits, isNow }) => aig.xor(odd, aig.and(isNow, hits.get(node) ?? FALSE)), FALSE);
            const step = stepOf(
              aig,
              graph,
              free(graph.inputs),
              state.map((value, latch) => aig.xor(value, flipOf(graph.flipFlops[latch].node))),
            );
            given.push(step.nodes[waits]);
            state = step.next;
          }
          if (!tolerated && (await isPossible([...open])) !== false) continue;
          const spared: number[] = [];
          for (let answer; (answer = await isPossible(spared, [...open].map(strikes))) !== false;) {
            const struck = [...open].filter(
              (node) => !spared.includes(node) && (!answer || solver.valueOf(strikes(node))),
            );
            if (struck.length === 0) return tolerated ?? new Set(this.nodes.filter((node) => !cone[node]));
            spared.push(...struck);
          }
          const rest = this.nodes.filter((node) => !spared.includes(node));
          if (!tolerated || rest.length > tolerated.size) tolerated = new Set(rest);
          if (spared.length === 0) break;
        }
        return tolerated;
      } finally {
        solver.dispose();
      }
    });
  }

  private async once(key: string, prove: () => Promise<Tolerated>): Promise<Tolerated> {
    if (!this.known.has(key)) this.known.set(key, await unlessSpent(prove));
    return this.known.get(key);
  }
}

/** At most one of the nodes is hit, and `comes`, called once for each cycle, is 1 in at most one. */
function upsetOf(aig: Aig, nodes: readonly number[]): { hits: Map<number, number>; comes: () => number } {
  const chooser = (): (() => number) => {
    let isLeft = TRUE;
    return () => {
      const isChosen = aig.and(isLeft, aig.input());
      isLeft = aig.and(isLeft, isChosen ^ 1);
      return isChosen;
    };
  };
  const choose = chooser();
  return { hits: new Map(nodes.map((node) => [node, choose()])), comes: chooser() };
}
