import { encodeGate } from '../../engines/sat/gates.ts';
import { type Solver, withSat } from '../../engines/sat/solver.ts';
import { claimed, type Task } from '../../engines/work.ts';
import { Kind } from '../../netlist/kind.ts';
import { endpointsOf, faninsOf, type Graph, kindOf, pinCount, sourcesOf } from '../../netlist/netlist.ts';
import { faninCone, gatesReading, type Readers, readersOf } from '../../netlist/traverse.ts';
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

class TestFinder {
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
    const { graph, good, faulty } = this;
    const site = faultNode(fault);
    if (!this.live[site]) return 'redundant';
    const reached = this.closure([site], faulty, (node) => gatesReading(this.readers, node));
    const support = this.closure(reached, good, (node) => faninsOf(graph, node));
    const encode = (node: number, literalOf: (fanin: number) => number): number =>
      encodeGate(solver, kindOf(graph, node), Array.from(faninsOf(graph, node), literalOf));

    for (const node of support) good[node] = encode(node, (fanin) => good[fanin]);
    faulty[site] = encodeGate(solver, faultValue(fault) ? Kind.Const1 : Kind.Const0, []);
    for (const node of reached.subarray(1)) faulty[node] = encode(node, (fanin) => faulty[fanin] || good[fanin]);
    this.requirePath(reached, solver);

    const answer = solver.solve([], conflicts);
    let finding: Finding = answer === 'unsatisfiable' ? 'redundant' : 'undecided';
    if (answer === 'satisfiable')
      finding = Uint8Array.from(this.sources, (node) => (good[node] ? Number(solver.valueOf(good[node])) : ANY));
    for (const node of support) good[node] = faulty[node] = 0;
    return finding;
  }

  /** The live nodes that `step` leads to from `roots`, in order. Each is marked in `marks`. */
  private closure(roots: Iterable<number>, marks: Int32Array, step: (node: number) => Int32Array): Int32Array {
    const found = [...roots];
    for (const root of found) marks[root] = 1;
    for (const node of found) {
      for (const other of step(node)) {
        if (marks[other] || !this.live[other]) continue;
        marks[other] = 1;
        found.push(other);
      }
    }
    return Int32Array.from(found).sort();
  }

  /** Asks for an unbroken path of differing nodes from the site to an endpoint. This prunes far better than a miter. */
  private requirePath(reached: Int32Array, solver: Solver): void {
    const { good, faulty, onPath } = this;
    for (const node of reached.toReversed()) {
      const onward = Array.from(
        gatesReading(this.readers, node).filter((gate) => this.live[gate]),
        (gate) => onPath[gate],
      );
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
