import { isConstant, Kind, kindLabel } from '../netlist/kind.ts';
import { type Control, faninsOf, type FlipFlop, kindOf, type Netlist } from '../netlist/netlist.ts';
import { KEEP_PROCESS, KEEP_REGISTER, kept, NO_RULE } from './keep.ts';

const LINE_WIDTH = 110;

/** The text of each node's net in the module being written. */
export type NetText = (node: number) => string;

export function gateStatement(netlist: Netlist, node: number, net: NetText): string {
  const kind = kindOf(netlist, node);
  const pins = Array.from(faninsOf(netlist, node), net);
  if (isConstant(kind)) return `  assign ${net(node)} = 1'b${kind === Kind.Const1 ? 1 : 0};`;
  if (kind === Kind.Mux) return `  assign ${net(node)} = ${pins[0]} ? ${pins[1]} : ${pins[2]};`;
  return wrapped(`  ${kindLabel(kind).toLowerCase().padEnd(4)} (`, [net(node), ...pins], ');');
}

export function registerDeclaration({ node, init }: FlipFlop, net: NetText, keep: boolean): string {
  const declaration = `reg ${net(node)}${init === undefined ? '' : ` = 1'b${init}`}`;
  return `  ${kept(keep ? KEEP_REGISTER : NO_RULE, declaration)}`;
}

export function registerProcess({ node, next, clock, resets }: FlipFlop, net: NetText, keep: boolean): string {
  const edge = ({ input, level }: Control): string => `${level ? 'posedge' : 'negedge'} ${net(input)}`;
  const events = [clock as Control, ...resets].map(edge).join(' or ');
  const tests = resets.map(
    ({ input, level, value }) => `if (${level ? '' : '!'}${net(input)}) ${net(node)} <= 1'b${value};`,
  );
  const body = [...tests, `${net(node)} <= ${net(next)}`].join('\n    else ');
  return `  ${kept(keep ? KEEP_PROCESS : NO_RULE, `always @(${events})${tests.length > 0 ? '\n    ' : ' '}${body}`)}`;
}

/** A comma-separated list, folded into lines. */
export function wrapped(opening: string, items: readonly string[], closing: string): string {
  const lines = opening.split('\n');
  items.forEach((item, index) => {
    const last = lines.length - 1;
    const text = index < items.length - 1 ? `${item},` : item;
    if (index > 0 && lines[last].length + text.length >= LINE_WIDTH) lines.push(`    ${text}`);
    else lines[last] += index > 0 ? ` ${text}` : text;
  });
  return lines.join('\n') + closing;
}

/** Declares many names in statements of a size that every tool takes. */
export function declarations(names: readonly string[], statement: (list: readonly string[]) => string): string[] {
  const perStatement = 200;
  return Array.from({ length: Math.ceil(names.length / perStatement) }, (_, index) =>
    statement(names.slice(index * perStatement, (index + 1) * perStatement)),
  );
}

/** Blocks of lines with a blank line between them. */
export function paragraphs(...blocks: readonly (readonly string[])[]): string {
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n');
}
