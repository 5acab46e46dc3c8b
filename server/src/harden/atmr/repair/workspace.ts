import { Cycle } from '../../../engines/aig/cycle.ts';
import { type Bdd, withinLimit } from '../../../engines/bdd/bdd.ts';
import { nodeCount, probability } from '../../../engines/bdd/count.ts';
import { diagramsOf } from '../../../engines/bdd/from-graph.ts';
import { type Edge, ONE, ZERO } from '../../../engines/bdd/nodes.ts';
import { complementForm, type Form, sized, type SizedForm, smallestForm } from '../../../engines/bdd/to-graph.ts';
import { endpointsOf, type Graph, sourcesOf } from '../../../netlist/netlist.ts';
import { hasOwnLogic } from '../../voting.ts';

/** The candidates of one output take about this many times its own nodes. */
const CANDIDATE_GROWTH = 40;
const FULL_SHARE = 0.9;

/** A set of vectors on which one replica vouches for an output: F, or the complement of H. */
export interface Piece {
  /** Absent for the exact copy of an output that has no BDD. */
  readonly edge?: Edge;
  /** Of all vectors. */
  readonly share: number;
  readonly nodes: number;
  /** Worked out when it is first asked for. */
  readonly logic: () => SizedForm;
}

/** An output or D pin to protect. */
export interface Target {
  /** All that are alike. */
  readonly endpoints: readonly number[];
  readonly isStored: boolean;
  /** Absent if it passed the node limit. */
  readonly edge?: Edge;
  /** Where it is 1, and where it is 0. */
  readonly exact: readonly [Piece, Piece];
}

/** The functions of a design, and all that has been derived from them. */
export class Workspace {
  readonly bdd: Bdd;
  readonly targets: readonly Target[];
  readonly nothing: Piece;
  /** Whether some candidate was given up at the node limit. */
  wasCramped = false;
  private isFull = false;
  private readonly pieces = new Map<Edge, Piece>();
  private readonly remembered = new Map<string, readonly Edge[]>();

  constructor(graph: Graph, nodeLimit: number) {
    const ends = endpointsOf(graph);
    const alike = new Map<string, number[]>();
    ends.forEach((node, endpoint) => {
      const isStored = endpoint >= graph.outputs.length;
      const key = `${node} ${isStored}`;
      if (isStored || hasOwnLogic(graph, node)) alike.set(key, [...(alike.get(key) ?? []), endpoint]);
    });
    const roots = Array.from(alike.values(), ([endpoint]) => ends[endpoint]);
    const { bdd, functions } = diagramsOf(graph, roots, nodeLimit);
    this.bdd = bdd;
    this.nothing = this.piece(ZERO);
    const variableOf = new Map(sourcesOf(graph).map((node, variable) => [node, variable]));
    this.targets = Array.from(alike.values(), (endpoints, index): Target => {
      const own: Form = (aig, inputOf) =>
        new Cycle(aig, graph, (source) => inputOf(variableOf.get(source) as number)).at(roots[index]);
      const built = functions[index];
      const edge = built !== undefined && CANDIDATE_GROWTH * nodeCount(bdd, built) <= nodeLimit ? built : undefined;
      const [ones, zeros] = [own, complementForm(own)].map((form, side): Piece =>
        edge === undefined ? { share: 0.5, nodes: 0, logic: once(() => sized(form)) } : this.piece(edge ^ side, [form]),
      );
      return { endpoints, isStored: endpoints[0] >= graph.outputs.length, edge, exact: [ones, zeros] };
    });
  }

  piece(edge: Edge, known: readonly Form[] = []): Piece {
    const { bdd, pieces } = this;
    const piece = pieces.get(edge) ?? {
      edge,
      share: probability(bdd, edge),
      nodes: nodeCount(bdd, edge),
      logic: once(() => {
        if (!this.isFull && bdd.table.size > FULL_SHARE * bdd.nodeLimit) this.collect();
        return smallestForm(bdd, edge, known);
      }),
    };
    pieces.set(edge, piece);
    return piece;
  }

  /**
   * The edges that `compute` gives, which then stay good; none if they do not fit. Other edges may become void, so
   * `compute` reads only those of pieces and of earlier calls.
   */
  derive(key: string, compute: () => readonly Edge[]): readonly Edge[] {
    let edges = this.remembered.get(key) ?? withinLimit(compute);
    if (!edges && !this.isFull) {
      this.collect();
      edges = withinLimit(compute);
    }
    this.wasCramped ||= !edges;
    this.remembered.set(key, edges ?? []);
    return edges ?? [];
  }

  /** The vectors on which the replicas agree. */
  protectedBy([ones, zeros]: readonly Piece[]): Edge | undefined {
    const [f, notH] = [ones.edge, zeros.edge];
    if (f === undefined || notH === undefined) return ONE;
    return this.derive(`sum ${f} ${notH}`, () => [this.bdd.or(f, notH)]).at(0);
  }

  private collect(): void {
    this.bdd.collect([...this.pieces.keys(), ...[...this.remembered.values()].flat()]);
    this.isFull = this.bdd.table.size > FULL_SHARE * this.bdd.nodeLimit;
  }
}

function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= compute());
}
