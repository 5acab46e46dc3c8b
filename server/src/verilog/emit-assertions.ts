import { commentLine } from '../formats/written.ts';
import { NamePool } from '../netlist/names.ts';
import { clockEdges, type Control, type FlipFlop, type Netlist } from '../netlist/netlist.ts';
import { VERSION } from '../netlist/version.ts';
import { paragraphs, wrapped } from './emit-logic.ts';
import { identifier, legalName, plainName } from './identifiers.ts';

/** Each literal is twice a node, plus 1 where it says that the net is 0. */
export interface Assertion {
  /** The causes in the cycle before. Absent for a rule that holds in any state. */
  readonly before?: readonly number[];
  readonly causes: readonly number[];
  readonly effect: number;
}

export interface Binding {
  /** Each net as the top module spells it, and last the clock that a design with an implicit one gains. */
  readonly topNets: readonly string[];
  /** It has the clock and the resets of the rules that span two cycles. */
  readonly store?: FlipFlop;
}

/** A module of assertions, bound into the top of a design. They are checked at the clock edge, where there is just one. */
export function writeAssertions(
  design: Netlist,
  assertions: readonly Assertion[],
  { topNets, store }: Binding,
): string {
  const pool = new NamePool(assertions.map((_, at) => `rule_${at + 1}`));
  const ports = new Map<number, string>();
  const net = (node: number): string => {
    if (!ports.has(node)) ports.set(node, pool.claim(plainName(design.names[node] ?? topNets[node])));
    return ports.get(node) as string;
  };
  const holds = (literal: number): string => (literal & 1 ? '!' : '') + net(literal >> 1);
  const all = (literals: readonly number[]): string => literals.map(holds).join(' && ') || "1'b1";
  const edge = ({ input, level }: Control): string => `${level ? 'posedge' : 'negedge'} ${net(input)}`;
  const edgeOf = ({ clock = { input: design.size, level: 1 } }: FlipFlop, resets: readonly Control[] = []): string =>
    `@(${[clock, ...resets].map(edge).join(' or ')})`;
  const started = pool.claim('started');
  const clocked = clockEdges(design) === 1 ? design.flipFlops[0] : undefined;

  const statement = ({ before, causes, effect }: Assertion, at: number): string => {
    const label = `rule_${at + 1}: assert`;
    const plain = causes.length > 0 ? `!(${all(causes)}) || ${holds(effect)}` : holds(effect);
    // A net that is still X breaks no rule.
    const unbroken = (condition: string): string => `(${condition}) !== 1'b0`;
    if (before && store)
      return `  ${label} property (${edgeOf(store)} ${all(before)} |=> !${started} || ${unbroken(plain)});`;
    if (!clocked) return `  always_comb ${label} final (${unbroken(plain)});`;
    return `  ${label} property (${edgeOf(clocked)} ${all(causes)} |-> ${holds(effect)} !== 1'b0);`;
  };
  // Not every simulator starts `|=>` empty, or lets `disable iff` see a reset between two edges.
  const startFlag = (like: FlipFlop): string[] => {
    const inReset = like.resets.map(({ input, level }) => holds(2 * input + 1 - level)).join(' || ');
    const update = inReset ? `if (${inReset}) ${started} <= 1'b0; else ${started} <= 1'b1;` : `${started} <= 1'b1;`;
    return [`  logic ${started} = 1'b0;`, `  always ${edgeOf(like, like.resets)} ${update}`];
  };
  const statements = [...(store ? startFlag(store) : []), ...assertions.map(statement)];
  const [top, name] = [design.name, `${design.name}_assertions`].map((of) => identifier(legalName(of)));
  const comments = [
    `Redoubt ${VERSION}: the rules that the checker of ${design.name} watches, the most valuable first.`,
    'Each is proved. Compile this file with the hardened design.',
    'verilator lint_off SYMRSVDWORD',
    'verilator lint_off TIMESCALEMOD',
  ];
  const inputs = Array.from(ports.values(), (port) => `input wire ${port}`);
  const connections = Array.from(ports, ([node, port]) => `.${port}(${topNets[node]})`);
  return `${paragraphs(
    comments.map((line) => commentLine('//', line)),
    [wrapped(`module ${name} (`, inputs, ');'), ...statements, 'endmodule'],
    [wrapped(`bind ${top} ${name} redoubt_assertions (`, connections, ');')],
  )}\n`;
}
