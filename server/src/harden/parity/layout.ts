import { errorsAt, type Failures } from '../../analysis/failures.ts';
import { groupByErrors } from '../../analysis/parity-groups.ts';
import { ALWAYS, NEVER, type Row, type Signatures } from '../../engines/signatures.ts';
import { Kind } from '../../netlist/kind.ts';
import { cellArea, nodeArea } from '../../netlist/measures.ts';
import { endpointsOf, faninsOf, kindOf, type Graph } from '../../netlist/netlist.ts';
import { domainOf } from '../detect/detector.ts';

/** What each member of a group costs: an XOR in the predictor and one in the checker. */
const MEMBER_AREA = 2 * cellArea(Kind.Xor, 2);
/** The worth of the other endpoints is judged again after this share of them has been chosen. */
const RANKING_ROUNDS = 40;

/** Groups of endpoints, each with a code of its own. A group has only outputs, or only flip-flops of one domain. */
export type Groups = readonly (readonly number[])[];

/** The errors at a design's endpoints, on a sample of its failures. */
export class ErrorVectors {
  private readonly errors = new Map<number, Row>();

  constructor(
    private readonly design: Graph,
    endpoints: readonly number[],
    private readonly rows: Signatures,
    private readonly failures: Failures,
  ) {
    const span = rows.span(rows.bits);
    for (const endpoint of endpoints)
      this.errors.set(endpoint, errorsAt(design, failures, span, rows.take(), endpoint));
  }

  /** Up to `count` groups of the outputs, and as many of each domain's flip-flops. */
  groups(endpoints: readonly number[], count: number): Groups {
    const { outputs, flipFlops } = this.design;
    const classes = new Map<string, number[]>();
    for (const endpoint of endpoints.toSorted((a, b) => a - b)) {
      const key = endpoint < outputs.length ? '' : domainOf(flipFlops[endpoint - outputs.length]);
      classes.set(key, [...(classes.get(key) ?? []), endpoint]);
    }
    return [...classes.values()].flatMap((members) =>
      groupByErrors(
        this.rows,
        members.map((endpoint) => this.at(endpoint)),
        count,
      ).groups.map((group) => group.map((at) => members[at])),
    );
  }

  /** Writes the failures in which every group has an even number of errors. */
  escapes(out: Row, groups: Groups): Row {
    const [span, odd] = [this.rows.span(this.rows.bits), this.rows.take()];
    span.copy(out, this.failures.fails);
    for (const group of groups)
      span.and(out, out, group.reduce((row, endpoint) => span.xor(odd, row, this.at(endpoint)), NEVER) ^ 1);
    this.rows.release(odd);
    return out;
  }

  /** Narrows the sample's failures to the escapes. Nothing else can be asked afterwards. */
  keepEscapes(groups: Groups): void {
    this.escapes(this.failures.fails, groups);
    for (const row of this.errors.values()) this.rows.release(row);
  }

  /** The endpoints, first those that show the most failures for the area of their prediction. */
  ranked(): number[] {
    const { design, rows } = this;
    const [span, nets] = [rows.span(rows.bits), endpointsOf(design)];
    const seen = span.copy(rows.take(), NEVER);
    const isPredicted = new Uint8Array(design.size);
    const newGates = (endpoint: number): Set<number> => {
      const cone = new Set([nets[endpoint]].filter((node) => !isPredicted[node]));
      for (const node of cone) for (const fanin of faninsOf(design, node)) if (!isPredicted[fanin]) cone.add(fanin);
      return cone;
    };
    const worthOf = (endpoint: number): number => {
      let area = MEMBER_AREA;
      for (const node of newGates(endpoint)) if (kindOf(design, node) !== Kind.FlipFlop) area += nodeArea(design, node);
      return span.count(this.at(endpoint), seen ^ 1) / area;
    };
    const order: number[] = [];
    for (let left = [...this.errors.keys()]; left.length > 0;) {
      const worth = new Map(left.map((endpoint) => [endpoint, worthOf(endpoint)]));
      left = left.sort((a, b) => (worth.get(b) as number) - (worth.get(a) as number));
      for (const endpoint of left.splice(0, Math.ceil(this.errors.size / RANKING_ROUNDS))) {
        order.push(endpoint);
        span.merge(seen, seen, this.at(endpoint), ALWAYS);
        for (const node of newGates(endpoint)) isPredicted[node] = 1;
      }
    }
    rows.release(seen);
    return order;
  }

  private at(endpoint: number): Row {
    return this.errors.get(endpoint) as Row;
  }
}
