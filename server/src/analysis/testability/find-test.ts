import { encodeGate } from '../../engines/sat/gates.ts';
import { type Solver, withSat } from '../../engines/sat/solver.ts';
import { claimed, type Task } from '../../engines/work.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { endpointsOf, type Graph, kindOf, pinCount, sourcesOf } from '../../netlist/netlist.ts';
import { faninCone, type Readers, readersOf } from '../../netlist/traverse.ts';
import { type Fault, faultNode, faultValue } from './faults.ts';

/** For each of `sourcesOf`: 0, 1, or `ANY`. */
export type TestVector = Uint8Array;
export const ANY = 2;

export type Finding = TestVector | 'redundant' | 'undecided';

interface TestJob {
  readonly graph: Graph;
  readonly faults: readonly Fault[];
  readonly conflicts: number;
}

/** Each fault gets a fresh solver, so its finding does not depend on the thread that takes it. */
export const findTestTask: Task<TestJob, [Fault, Finding][]> = {
  name: 'find-test',
  run: ({ graph, faults, conflicts }, claim) =>
    withSat((newSolver) => {
      const finder = new TestFinder(graph);
      return Array.from(claimed(claim), (index): [Fault, Finding] => {
        const solver = newSolver();
        const finding = finder.find(faults[index], solver, conflicts);
        solver.dispose();
        return [faults[index], finding];
      });
    }),
};

/** The nodes that a fault can change, the site first, and all that those depend on. Both are in order. */
export interface FaultCone {
  readonly reached: Int32Array;
  readonly support: Int32Array;
}

/** The literal of an input or a flip-flop that is not free. */
export type Driver = (source: number) => number | undefined;

export class TestFinder {
  private readonly readers: Readers;
  private readonly endpoints: Set<number>;
  private readonly live: Uint8Array;
  private readonly sources: number[];
  // Literals by node, for the fault at hand.
  private readonly good: Int32Array;
  private readonly faulty: Int32Array;
  private readonly onPath: Int32Array;

  constructor(private readonly graph: Graph) {
    this.readers = readersOf(graph);
    this.endpoints = new Set(endpointsOf(graph));
    this.live = faninCone(graph, this.endpoints);
    this.sources = sourcesOf(graph);
    [this.good, this.faulty, this.onPath] = [0, 1, 2].map(() => new Int32Array(graph.size));
  }

  find(fault: Fault, solver: Solver, conflicts: number): Finding {
    return this.search(fault, solver, conflicts).finding;
  }

  /** With a `driver`, `redundant` means only that no vector which it allows is a test. */
  search(fault: Fault, solver: Solver, conflicts: number, driver?: Driver): FaultCone & { finding: Finding } {
    const { graph, good, faulty } = this;
    const site = faultNode(fault);
    if (!this.live[site]) return { finding: 'redundant', reached: new Int32Array(), support: new Int32Array() };
    const { faninStart, fanins } = graph;
    const reached = this.closure([site], faulty, this.readers.start, this.readers.gates);
    const support = this.closure(reached, good, faninStart, fanins);
    const encode = (node: number, literalOf: (fanin: number) => number): number => {
      const pins: number[] = [];
      for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) pins.push(literalOf(fanins[pin]));
      return encodeGate(solver, kindOf(graph, node), pins);
    };

    for (const node of support)
      good[node] = (isGate(kindOf(graph, node)) ? undefined : driver?.(node)) ?? encode(node, (fanin) => good[fanin]);
    faulty[site] = encodeGate(solver, faultValue(fault) ? Kind.Const1 : Kind.Const0, []);
    for (const node of reached.subarray(1)) faulty[node] = encode(node, (fanin) => faulty[fanin] || good[fanin]);
    this.requirePath(reached, solver);

    const answer = solver.solve([], conflicts);
    let finding: Finding = answer === 'unsatisfiable' ? 'redundant' : 'undecided';
    if (answer === 'satisfiable') {
      const { sources } = this;
      finding = new Uint8Array(sources.length).fill(ANY);
      for (let at = 0; at < sources.length; at++)
        if (good[sources[at]]) finding[at] = Number(solver.valueOf(good[sources[at]]));
    }
    for (const node of support) good[node] = faulty[node] = 0;
    return { finding, reached, support };
  }

  /** The live nodes that the `edges` lead to from `roots`, in order. Each is marked in `marks`. */
  private closure(roots: Iterable<number>, marks: Int32Array, start: Int32Array, edges: Int32Array): Int32Array {
    const found = [...roots];
    for (const root of found) marks[root] = 1;
    for (const node of found) {
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        const other = edges[edge];
        if (marks[other] || !this.live[other]) continue;
        marks[other] = 1;
        found.push(other);
      }
    }
    return new Int32Array(found).sort();
  }

  /** Asks for an unbroken path of differing nodes from the site to an endpoint. This prunes far better than a miter. */
  private requirePath(reached: Int32Array, solver: Solver): void {
    const { good, faulty, onPath } = this;
    const { start, gates } = this.readers;
    for (const node of reached.toReversed()) {
      const onward: number[] = [];
      for (let edge = start[node]; edge < start[node + 1]; edge++)
        if (this.live[gates[edge]]) onward.push(onPath[gates[edge]]);
      const isEndpoint = this.endpoints.has(node);
      // A buffer or inverter differs exactly when its input does.
      const isLink = node !== reached[0] && !isEndpoint && onward.length === 1 && pinCount(this.graph, node) === 1;
      const active = (onPath[node] = isLink ? onward[0] : solver.addVariable());
      if (isLink) continue;
      solver.addClause([-active, good[node], faulty[node]]);
      solver.addClause([-active, -good[node], -faulty[node]]);
      if (!isEndpoint) solver.addClause([-active, ...onward]);
    }
    solver.addClause([onPath[reached[0]]]);
  }
}
