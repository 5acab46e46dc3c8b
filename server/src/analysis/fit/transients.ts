import { claimed, type Task } from '../../engines/work.ts';
import { controllingValue, isConstant, isGate, Kind } from '../../netlist/kind.ts';
import { endpointsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { cellNameOf, loadsOf, pinDelays, type Technology } from '../technology.ts';
import { GateValues } from '../gate-values.ts';
import type { Stimulus } from '../../engines/simulator/stimulus.ts';
import { ListTable } from './lists.ts';
import { exactSets, PathSets, pathTo } from './paths.ts';
import { type Grid, type Strike, strikesOn } from './strikes.ts';

/** The tables of paths are emptied when they hold so many numbers. */
const MOST_KEPT = 4e6;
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
  /** By endpoint, how often its upset alone is a failure. */
  readonly chances: Float64Array;
  /** The same for some larger sets, by their endpoints with commas between. Any other always fails. */
  readonly setChances: ReadonlyMap<string, number>;
}

/** Sums of FIT over the vectors of one piece. */
export interface TransientSums {
  readonly piece: number;
  readonly vectors: number;
  /** By node: the strikes that are captured, and those that are failures. */
  readonly captured: Float64Array;
  readonly failing: Float64Array;
  /** Each set of endpoints that is upset together. */
  readonly sets: readonly (readonly number[])[];
  readonly setRates: readonly number[];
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

/** What strikes of one shape do on one set of paths, for a rate of 1. */
interface Outcome {
  readonly sets: number[];
  readonly shares: number[];
  readonly captured: number;
  readonly failing: number;
  /** The rate that it has had so far. */
  rate: number;
}

/** Strikes with the same thresholds share their outcomes, which go by the set of paths. */
interface Shape extends Omit<Strike, 'rate'> {
  outcomes: Map<number, Outcome>;
}

type CellStrikes = readonly { readonly rate: number; readonly shape: Shape }[];

/** Follows the sensitised paths from every gate to the endpoints, one vector at a time. */
class Tracer {
  private readonly captured: Float64Array;
  private readonly failing: Float64Array;
  private readonly upsets = new ListTable();
  private readonly upsetChances: number[] = [];
  private readonly upsetRates: number[] = [];
  private readonly shapes = new Map<string, Shape>();
  /** By node, and then by the state of its pins. Gates of one type and load share them. */
  private readonly strikes: (CellStrikes | undefined)[][];
  private readonly delays: Int32Array;
  private readonly loads: Uint8Array;
  /** By node: its set of paths, or -1, and the delay that they all have beside. */
  private readonly setOf: Int32Array;
  private readonly delayOf: Int32Array;
  private paths = new PathSets();
  private endSets: Int32Array;
  private work = 0;
  private kept = 0;

  constructor(private readonly job: TransientJob) {
    const { graph, technology, grid } = job;
    [this.captured, this.failing] = [0, 1].map(() => new Float64Array(graph.size));
    [this.setOf, this.delayOf] = [0, 1].map(() => new Int32Array(graph.size));
    this.delays = Int32Array.from(pinDelays(graph, technology), (delay) => Math.round(delay / grid.step));
    this.loads = loadsOf(graph);
    const tables = new Map<string, (CellStrikes | undefined)[]>();
    this.strikes = Array.from(this.loads, (load, node) => {
      const key = `${cellNameOf(graph, node)} ${graph.kind[node]} ${load}`;
      return tables.get(key) ?? (tables.set(key, []).get(key) as CellStrikes[]);
    });
    this.endSets = this.startPaths();
  }

  add(values: Uint8Array): void {
    const { setOf, delayOf, delays } = this;
    const { graph } = this.job;
    const { faninStart, fanins } = graph;
    if (this.paths.table.size + this.kept > MOST_KEPT) this.forget();
    setOf.set(this.endSets);
    delayOf.fill(0);
    for (let node = graph.size - 1; node >= 0; node--) {
      const set = setOf[node];
      const first = faninStart[node];
      const end = faninStart[node + 1];
      if (set < 0 || first === end) continue;
      let [state, ones] = [0, 0];
      for (let pin = first; pin < end; pin++) {
        ones += values[fanins[pin]];
        if (pin - first < PINS_IN_KEY) state |= values[fanins[pin]] << (pin - first);
      }
      if (end - first > PINS_IN_KEY) state += ones << PINS_IN_KEY;
      for (const { rate, shape } of (this.strikes[node][state] ??= this.strikesOf(node, values))) {
        const outcome = shape.outcomes.get(set) ?? this.outcomeOf(shape, set);
        outcome.rate += rate;
        this.captured[node] += rate * outcome.captured;
        this.failing[node] += rate * outcome.failing;
      }
      const kind = kindOf(graph, node);
      const controlling = controllingValue(kind);
      const deciding = controlling === undefined ? 0 : controlling ? ones : end - first - ones;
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
    const { captured, failing, upsets, upsetRates, work } = this;
    return { captured, failing, sets: upsets.lists, setRates: upsetRates, work };
  }

  private reach(node: number, set: number, delay: number): void {
    const { setOf, delayOf, paths } = this;
    const later = delay - delayOf[node];
    if (setOf[node] < 0 || later < 0) delayOf[node] = delay;
    setOf[node] =
      setOf[node] < 0 ? set : later < 0 ? paths.union(set, setOf[node], -later) : paths.union(setOf[node], set, later);
  }

  private startPaths(): Int32Array {
    const { graph } = this.job;
    const sets = new Int32Array(graph.size).fill(-1);
    endpointsOf(graph).forEach((node, endpoint) => {
      const own = this.paths.table.indexOf([pathTo(endpoint, 0)]);
      sets[node] = sets[node] < 0 ? own : this.paths.union(sets[node], own, 0);
    });
    return sets;
  }

  private forget(): void {
    for (const shape of this.shapes.values()) {
      for (const { sets, shares, rate } of shape.outcomes.values())
        sets.forEach((set, at) => (this.upsetRates[set] += rate * shares[at]));
      shape.outcomes = new Map();
    }
    [this.work, this.paths, this.kept] = [this.work + this.paths.work, new PathSets(), 0];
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
      if (!this.shapes.has(key)) this.shapes.set(key, { ...shape, outcomes: new Map() });
      return { rate, shape: this.shapes.get(key) as Shape };
    });
  }

  private outcomeOf(shape: Shape, set: number): Outcome {
    const { grid, chances, setChances } = this.job;
    const paths = this.paths.table.lists[set];
    let [captured, failing] = [0, 0];
    const shares = new Map<number, number>();
    exactSets(paths, shape, grid.steps, (endpoints, share) => {
      const upset = this.upsets.indexOf(endpoints);
      this.upsetRates[upset] ??= 0;
      this.upsetChances[upset] ??=
        endpoints.length > 1 ? (setChances.get(endpoints.join()) ?? 1) : chances[endpoints[0]];
      shares.set(upset, (shares.get(upset) ?? 0) + share);
      captured += share;
      failing += share * this.upsetChances[upset];
      this.work += 4 * endpoints.length;
    });
    const outcome = { sets: [...shares.keys()], shares: [...shares.values()], captured, failing, rate: 0 };
    this.work += 4 * paths.length * shape.thresholds.length;
    this.kept += 8 + 2 * shares.size;
    shape.outcomes.set(set, outcome);
    return outcome;
  }
}
