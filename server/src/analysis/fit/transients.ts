import { claimed, type Task } from '../../engines/work.ts';
import { controllingValue, isConstant, isGate, Kind } from '../../netlist/kind.ts';
import { endpointsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { cellNameOf, loadsOf, pinDelays, type Technology } from '../technology.ts';
import { GateValues } from '../gate-values.ts';
import type { Stimulus } from '../../engines/simulator/stimulus.ts';
import { TripleTable } from './lists.ts';
import { type Chances, Outcomes, type Shape } from './outcomes.ts';
import { pathTo } from './paths.ts';
import { type Grid, strikesOn } from './strikes.ts';
import { type UpsetSet, UpsetTable } from './upset-table.ts';

/** The tables of paths are emptied when they hold so many numbers. */
const MOST_KEPT = 6e6;
/** Wider gates are told apart by how many pins are 1, and by their first pins. */
const PINS_IN_KEY = 8;

export interface TransientJob {
  readonly graph: Graph;
  readonly stimulus: Stimulus;
  readonly technology: Technology;
  readonly grid: Grid;
  /** Each piece has so many of the first `vectors`. */
  readonly pieceVectors: number;
  readonly vectors: number;
  readonly chances: Chances;
}

/** Sums of FIT over the vectors of one piece. */
export interface TransientSums {
  readonly piece: number;
  readonly vectors: number;
  /** By node: the strikes that are captured, and those that are failures. */
  readonly captured: Float64Array;
  readonly failing: Float64Array;
  readonly sets: readonly UpsetSet[];
  /** The rare sets are a sample. */
  readonly areSetsSampled: boolean;
  /** About so many steps it took. */
  readonly work: number;
}

export const transientTask: Task<TransientJob, TransientSums[]> = {
  name: 'transients',
  run(job, claim) {
    const values = new GateValues(job.graph, job.stimulus);
    return Array.from(claimed(claim), (piece) => {
      const tracer = new Tracer(job);
      const first = piece * job.pieceVectors;
      const vectors = Math.min(job.pieceVectors, job.vectors - first);
      for (let vector = first; vector < first + vectors; vector++) tracer.add(values.at(vector));
      return { piece, vectors, ...tracer.finish() };
    });
  },
};

type CellStrikes = readonly { readonly rate: number; readonly shape: Shape }[];

/** A case is a type of gate in one state, with one set of paths. Most come again and again, so they are only counted. */
interface Cases {
  readonly table: TripleTable;
  readonly strikes: CellStrikes[];
  readonly sets: number[];
  /** Three to a case: its captured rate, its failing rate, and how often it has come. */
  readonly figures: number[];
}

const noCases = (): Cases => ({ table: new TripleTable(), strikes: [], sets: [], figures: [] });

/** Follows the sensitised paths from every gate to the endpoints, one vector at a time. */
class Tracer {
  private readonly captured: Float64Array;
  private readonly failing: Float64Array;
  private readonly upsets = new UpsetTable();
  private readonly shapes = new Map<string, Shape>();
  /** By node. Gates of one type have the same cell and load. */
  private readonly types: Int32Array;
  private readonly controlling: Int8Array;
  /** By type, and then by the state of its pins. */
  private readonly strikes: (CellStrikes | undefined)[][];
  private readonly delays: Int32Array;
  private readonly loads: Uint8Array;
  /** By node: its set of paths, or -1, and the delay that they all have beside. */
  private readonly setOf: Int32Array;
  private readonly delayOf: Int32Array;
  private outcomes: Outcomes;
  private cases = noCases();
  /** For each node at 0 and at 1, its last set, state and case. Reading these in order is quicker than the table. */
  private readonly latest: Int32Array;
  private endSets: Int32Array;
  private work = 0;

  constructor(private readonly job: TransientJob) {
    const { graph, technology, grid } = job;
    [this.captured, this.failing] = [0, 1].map(() => new Float64Array(graph.size));
    [this.setOf, this.delayOf] = [0, 1].map(() => new Int32Array(graph.size));
    this.delays = Int32Array.from(pinDelays(graph, technology), (delay) => Math.round(delay / grid.step));
    this.latest = new Int32Array(6 * graph.size).fill(-1);
    this.loads = loadsOf(graph);
    const types = new Map<string, number>();
    this.types = Int32Array.from(this.loads, (load, node) => {
      const key = `${cellNameOf(graph, node)} ${graph.kind[node]} ${load}`;
      if (!types.has(key)) types.set(key, types.size);
      return types.get(key) as number;
    });
    this.strikes = Array.from(types, () => []);
    this.controlling = Int8Array.from(graph.kind, (kind: Kind) => controllingValue(kind) ?? -1);
    this.outcomes = new Outcomes(grid.steps, job.chances);
    this.endSets = this.startPaths();
  }

  add(values: Uint8Array): void {
    const { setOf, delayOf, delays, types, latest, captured, failing } = this;
    const { graph } = this.job;
    const { faninStart, fanins } = graph;
    if (this.outcomes.paths.table.size + this.outcomes.kept > MOST_KEPT) this.forget();
    const { table, figures } = this.cases;
    setOf.set(this.endSets);
    delayOf.fill(0);
    for (let node = graph.size - 1; node >= 0; node--) {
      const set = setOf[node];
      const first = faninStart[node];
      const end = faninStart[node + 1];
      if (set < 0 || first === end) continue;
      let state = 0;
      let ones = 0;
      for (let pin = first; pin < end; pin++) {
        ones += values[fanins[pin]];
        if (pin - first < PINS_IN_KEY) state |= values[fanins[pin]] << (pin - first);
      }
      if (end - first > PINS_IN_KEY) state += ones << PINS_IN_KEY;
      const slot = 6 * node + 3 * values[node];
      if (latest[slot] !== set || latest[slot + 1] !== state) {
        const found = table.get(types[node], state, set);
        latest[slot] = set;
        latest[slot + 1] = state;
        latest[slot + 2] = found < 0 ? this.newCase(node, state, values) : found;
      }
      const known = latest[slot + 2];
      captured[node] += figures[3 * known];
      failing[node] += figures[3 * known + 1];
      figures[3 * known + 2]++;
      const kind = kindOf(graph, node);
      const controlling = this.controlling[node];
      const deciding = controlling < 0 ? 0 : controlling ? ones : end - first - ones;
      for (let pin = first; pin < end && deciding < 2; pin++) {
        const fanin = fanins[pin];
        const isSensitised =
          kind === Kind.Mux
            ? pin === first
              ? values[fanins[first + 1]] !== values[fanins[first + 2]]
              : pin === first + 2 - values[fanins[first]]
            : deciding === 0 || values[fanin] === controlling;
        if (isSensitised && faninStart[fanin] < faninStart[fanin + 1])
          this.reach(fanin, set, delayOf[node] + delays[pin]);
      }
    }
    this.work += graph.size;
  }

  finish(): Omit<TransientSums, 'piece' | 'vectors'> {
    this.forget();
    const { captured, failing, upsets, work } = this;
    return { captured, failing, sets: upsets.sets, areSetsSampled: upsets.isSampled, work };
  }

  private newCase(node: number, state: number, values: Uint8Array): number {
    const { cases, outcomes } = this;
    const [type, set] = [this.types[node], this.setOf[node]];
    const strikes = (this.strikes[type][state] ??= this.strikesOf(node, values));
    let captured = 0;
    let failing = 0;
    for (const { rate, shape } of strikes) {
      const outcome = outcomes.of(set, shape);
      captured += rate * outcome.captured;
      failing += rate * outcome.failing;
    }
    cases.table.set(type, state, set, cases.sets.length);
    cases.figures.push(captured, failing, 0);
    cases.strikes.push(strikes);
    return cases.sets.push(set) - 1;
  }

  private reach(node: number, set: number, delay: number): void {
    const { setOf, delayOf } = this;
    const { paths } = this.outcomes;
    const later = delay - delayOf[node];
    if (setOf[node] < 0 || later < 0) delayOf[node] = delay;
    setOf[node] =
      setOf[node] < 0 ? set : later < 0 ? paths.union(set, setOf[node], -later) : paths.union(setOf[node], set, later);
  }

  private startPaths(): Int32Array {
    const { graph } = this.job;
    const { paths } = this.outcomes;
    const sets = new Int32Array(graph.size).fill(-1);
    endpointsOf(graph).forEach((node, endpoint) => {
      const own = paths.table.indexOf([pathTo(endpoint, 0)]);
      sets[node] = sets[node] < 0 ? own : paths.union(sets[node], own, 0);
    });
    return sets;
  }

  private forget(): void {
    const { cases, outcomes, job } = this;
    cases.sets.forEach((set, at) => {
      for (const { rate, shape } of cases.strikes[at]) outcomes.of(set, shape).rate += rate * cases.figures[3 * at + 2];
    });
    this.cases = noCases();
    this.latest.fill(-1);
    outcomes.addTo(this.upsets);
    this.work += outcomes.work + outcomes.paths.work;
    this.outcomes = new Outcomes(job.grid.steps, job.chances);
    this.endSets = this.startPaths();
  }

  private strikesOf(node: number, values: Uint8Array): CellStrikes {
    const { graph, technology, grid } = this.job;
    const kind = kindOf(graph, node);
    const pins = Array.from(
      graph.fanins.subarray(graph.faninStart[node], graph.faninStart[node + 1]),
      (fanin) => values[fanin],
    );
    const cell = { name: cellNameOf(graph, node), kind, pins, output: values[node], load: this.loads[node] };
    return (isGate(kind) && !isConstant(kind) ? strikesOn(cell, technology, grid) : []).map(({ rate, ...shape }) => {
      const key = JSON.stringify(shape);
      if (!this.shapes.has(key)) this.shapes.set(key, { ...shape, index: this.shapes.size });
      return { rate, shape: this.shapes.get(key) as Shape };
    });
  }
}
