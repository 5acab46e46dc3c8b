import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { afterResets } from '../../engines/aig/cycle.ts';
import { LinearAig } from '../../engines/aig/linear-aig.ts';
import { areLocallyEqual } from '../../engines/aig/window.ts';
import { listed } from '../../engines/lists.ts';
import { RankQueue } from '../../engines/rank-queue.ts';
import { scramble } from '../../engines/random.ts';
import { gatesReading, type Readers, readersOf } from '../../netlist/traverse.ts';
import type { Invariant } from './invariant.ts';
import { isAllowed, type Machine } from './machine.ts';
import { gateOf, type Step, stepOf } from './step.ts';

/** Latches or nodes of the faulty design that are not the literal of the good one. */
export type Errors = ReadonlyMap<number, number>;

export interface FaultyCycle {
  readonly nodes: Errors;
  readonly next: Errors;
}

/**
 * Cycles of a design from any state that has its invariant, and errors followed through them. Copies are one literal
 * here, so an error ends at a voter or a decoder, and costs nothing beyond.
 */
export class Spread {
  readonly aig = new LinearAig();
  /** From each input of the graph that is a part of the first state to its latch. */
  readonly freeLatches = new Map<number, number>();
  private readonly steps: Step[] = [];
  private readonly allowed: number[] = [];
  private readonly readers: Readers;
  /** From a node to the latches that store it. */
  private readonly storers = new Map<number, number[]>();
  private readonly queue = new RankQueue();
  /** For each node of the and-inverter graph, its values on 32 random vectors. */
  private readonly signatures: number[] = [0];
  /** How many nodes the good cycles take. */
  goodSize = 0;

  constructor(
    readonly machine: Machine,
    private readonly invariant: Invariant,
  ) {
    const { graph } = machine;
    this.readers = readersOf(graph);
    graph.flipFlops.forEach(({ next }, latch) => listed(this.storers, next).push(latch));
  }

  good(cycle: number): Step {
    const { aig, machine, invariant, steps, allowed } = this;
    while (steps.length <= cycle) {
      const before = aig.size;
      // The invariant holds in later cycles too, so copies whose logic differs in shape are one literal again.
      const state = invariant.stateOf(aig, (latch) => steps.at(-1)?.next[latch] ?? this.freeValueOf(latch));
      const inputs = machine.graph.inputs.map(() => aig.input());
      const step = stepOf(aig, machine.graph, inputs, state);
      steps.push(step);
      allowed.push(aig.and(allowed.at(-1) ?? invariant.restOf(aig, state), isAllowed(aig, machine, step)));
      this.goodSize += aig.size - before;
    }
    return steps[cycle];
  }

  /** The literal that says that the invariant holds, and the assumptions up to `cycle`. */
  given(cycle: number): number {
    this.good(cycle);
    return this.allowed[cycle];
  }

  /** The gates and flip-flops that read a node. */
  readersOf(node: number): number[] {
    const { flipFlops } = this.machine.graph;
    return [
      ...gatesReading(this.readers, node),
      ...(this.storers.get(node) ?? []).map((latch) => flipFlops[latch].node),
    ];
  }

  signature(literal: number): number {
    const { aig, signatures } = this;
    const wordOf = (of: number): number => signatures[of >> 1] ^ -(of & 1);
    for (let node = signatures.length; node <= literal >> 1; node++)
      signatures.push(aig.isAnd(node) ? wordOf(aig.left[node]) & wordOf(aig.right[node]) : scramble(node));
    return wordOf(literal);
  }

  /** One cycle from a state with errors, in which the output of a `gate` may be inverted. */
  follow(cycle: number, state: Errors, gate?: number): FaultyCycle {
    const { aig, queue, readers } = this;
    const { graph } = this.machine;
    const { nodes: values, next: goodNext } = this.good(cycle);
    const [goodOf, nodes, next] = [new Map<number, number>(), new Map<number, number>(), new Map<number, number>()];
    const change = (node: number, literal: number): void => {
      if (this.isSame(literal, values[node])) return;
      goodOf.set(node, values[node]);
      nodes.set(node, (values[node] = literal));
      for (const reader of gatesReading(readers, node)) queue.add(reader, reader);
    };
    for (const [latch, literal] of state)
      change(
        graph.flipFlops[latch].node,
        afterResets(aig, graph.flipFlops[latch], (net) => values[net], literal),
      );
    if (gate !== undefined) queue.add(gate, gate);
    while (queue.size > 0) {
      const node = queue.next();
      change(node, gateOf(aig, graph, values, node) ^ Number(node === gate));
    }
    for (const [node, literal] of nodes)
      for (const latch of this.storers.get(node) ?? []) {
        const stored = afterResets(aig, graph.flipFlops[latch], (net) => values[net], literal);
        if (stored !== goodNext[latch]) next.set(latch, stored);
      }
    for (const [node, literal] of goodOf) values[node] = literal;
    return { nodes, next };
  }

  private freeValueOf(latch: number): number {
    const literal = this.aig.input();
    this.freeLatches.set(literal, latch);
    return literal;
  }

  private isSame(a: number, b: number): boolean {
    if (a === b || (a ^ b) === TRUE) return (a ^ b) === FALSE;
    return this.signature(a) === this.signature(b) && areLocallyEqual(this.aig, a, b);
  }
}
