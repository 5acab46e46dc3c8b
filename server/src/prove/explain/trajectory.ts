import { registerOf } from '../../analysis/campaign/faults.ts';
import { type Edge, MAX_VARIABLES } from '../../engines/bdd/nodes.ts';
import { inOrder, type PacedBdd } from '../../engines/bdd/paced.ts';
import { spells, topOf } from '../../engines/bdd/quantify.ts';
import { HIGH, known, LOW, type Rails, Ternary, X } from '../../engines/bdd/ternary.ts';
import { listed } from '../../engines/lists.ts';
import { isConstant, isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, kindOf } from '../../netlist/netlist.ts';
import { type Readers, readersOf } from '../../netlist/traverse.ts';
import type { Column, Question } from './question.ts';

/** The variables from here on are left for the comparisons in an expression. */
export const FIRST_SPARE = MAX_VARIABLES - 64;
/** In a larger memory, all rows but the upset one hold X. */
const MOST_CELLS = 256;
const LEAST_STEPS = 16;

export interface Detail {
  /** The named nets that stand for their logic: none, those that the error cannot reach, or all. */
  readonly cuts: 'none' | 'beside' | 'all';
  readonly nodeLimit: number;
  /** A wider word is X, and so are some cases of a gate that takes more steps. */
  readonly coarse?: { readonly widestWord: number; readonly gateSteps: number };
}

export type Variable =
  | { readonly kind: 'net'; readonly node: number; readonly cycle: number }
  /** A bit of the upset row's number. */
  | { readonly kind: 'row'; readonly bit: number }
  /** A bit of the upset row, before the upset. */
  | { readonly kind: 'cell'; readonly column: Column }
  | { readonly kind: 'mask' };

/**
 * The fault-free run, symbolically. A value is computed when it is first asked for, so only the logic that decides the
 * fate of an error gets variables, and those that meet in a gate come out close together.
 */
export class Trajectory {
  readonly bdd: PacedBdd;
  readonly logic: Ternary;
  readonly variables: Variable[] = [];
  /** The lowest first. */
  readonly rowBits: readonly number[];
  /** Whether some variable stands for a net with logic behind it, so that not all values are equally likely. */
  hasCuts = false;
  readonly readers: Readers;
  /** The flip-flops that take each node's value. */
  readonly storing = new Map<number, number[]>();
  private readonly values = new Map<number, Rails>();
  private readonly rowEdges = new Map<number, Edge>();
  private readonly cellValues = new Map<Column, Rails>();
  private readonly cells = new Map<number, { row: number; column: Column }>();
  private readonly nextOf: ReadonlyMap<number, number>;

  constructor(
    readonly question: Question,
    readonly detail: Detail,
  ) {
    const { graph, rows, columns } = question;
    this.bdd = inOrder(MAX_VARIABLES, detail.nodeLimit);
    this.logic = new Ternary(this.bdd);
    this.nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
    this.readers = readersOf(graph);
    for (const { node, next } of graph.flipFlops) listed(this.storing, next).push(node);
    const width = rows ? (rows.at(-1) as number).toString(2).length : 0;
    this.rowBits = Array.from({ length: width }, (_, bit) => this.variables.push({ kind: 'row', bit }) - 1);
    for (const column of rows ? columns : [])
      for (const [row, node] of column.cells) this.cells.set(node, { row, column });
  }

  /** That this is the row that was upset. Always true of a register. */
  isRow(row: number): Edge {
    let edge = this.rowEdges.get(row);
    if (edge === undefined) this.rowEdges.set(row, (edge = spells(this.bdd, this.rowBits, BigInt(row))));
    return edge;
  }

  /** X once the variables have run out. */
  fresh(variable: Variable): Rails {
    return this.variables.length < FIRST_SPARE ? known(this.bdd.variable(this.variables.push(variable) - 1)) : X;
  }

  value(root: number, rootCycle: number): Rails {
    const { values } = this;
    const { graph } = this.question;
    const rootKey = rootCycle * graph.size + root;
    for (const path = [rootKey]; !values.has(rootKey);) {
      const key = path[path.length - 1];
      const [node, cycle] = [key % graph.size, Math.floor(key / graph.size)];
      const kind = kindOf(graph, node);
      let value = this.leaf(node, cycle);
      if (!value) {
        const pins = isGate(kind)
          ? Array.from(faninsOf(graph, node), (fanin) => key - node + fanin)
          : [key - node - graph.size + (this.nextOf.get(node) as number)];
        const missing = pins.find((pin) => !values.has(pin));
        if (missing !== undefined) {
          path.push(missing);
          continue;
        }
        const operands = pins.map((pin) => values.get(pin) as Rails);
        value = isGate(kind) ? this.bounded(operands, (own) => this.logic.gate(kind, own)) : operands[0];
      }
      values.set(path.pop() as number, value);
    }
    return values.get(rootKey) as Rails;
  }

  /**
   * A function of some values. While it takes too long, they get X wherever their first variables do not decide; those
   * are the ones that the error met first. Less is allowed as the nodes run out.
   */
  bounded(operands: readonly Rails[], compute: (operands: readonly Rails[]) => Rails): Rails {
    const { bdd, detail } = this;
    if (!detail.coarse) return compute(operands);
    const steps = LEAST_STEPS + detail.coarse.gateSteps * Math.max(0, 1 - (2 * bdd.table.size) / detail.nodeLimit) ** 2;
    for (let nodes = steps / 4; ; nodes /= 4) {
      const result = bdd.within(steps, () => compute(operands));
      if (result) return result;
      const top = (f: Edge): Edge => topOf(bdd, f, Math.floor(nodes));
      operands = operands.map((rails) => (rails === LOW ? LOW : { one: top(rails.one), zero: top(rails.zero) }));
    }
  }

  /** The value of a node that is not computed from others. */
  private leaf(node: number, cycle: number): Rails | undefined {
    const { graph, given, unknown } = this.question;
    const kind = kindOf(graph, node);
    const fixed = given[cycle].get(node);
    if (fixed !== undefined) return fixed ? HIGH : LOW;
    if (unknown.has(node)) return X;
    const isData = this.isData(node);
    const cell = cycle === 0 ? this.cells.get(node) : undefined;
    if (cell && !isData) {
      const { row, column } = cell;
      const upset = this.cellValues.get(column) ?? this.fresh({ kind: 'cell', column });
      this.cellValues.set(column, upset);
      const other = this.cells.size > MOST_CELLS ? X : this.fresh({ kind: 'net', node, cycle });
      return this.logic.mux(known(this.isRow(row)), upset, other);
    }
    if (kind !== Kind.Input && (kind !== Kind.FlipFlop || cycle > 0)) {
      if (!this.isCut(node, cycle)) return undefined;
      this.hasCuts ||= !isData;
    }
    return isData ? X : this.fresh({ kind: 'net', node, cycle });
  }

  private isData(node: number): boolean {
    const { netlist, lookup } = this.question;
    const { coarse } = this.detail;
    const range = coarse && hasOwnName(this.question, node) && lookup.rangeOf(registerOf(netlist.names[node]).register);
    return range ? Math.abs(range.left - range.right) >= coarse.widestWord : false;
  }

  private isCut(node: number, cycle: number): boolean {
    const { graph, reach } = this.question;
    const { cuts } = this.detail;
    const kind = kindOf(graph, node);
    if (cuts === 'none' || (cuts === 'beside' && reach[cycle][node])) return false;
    if (isConstant(kind) || !hasOwnName(this.question, node) || this.cells.has(node)) return false;
    return (kind !== Kind.Buf && kind !== Kind.Not) || !hasOwnName(this.question, faninsOf(graph, node)[0]);
  }
}

export function hasOwnName({ netlist: { names } }: Question, node: number): boolean {
  return node < names.length && !names[node].includes('$');
}
