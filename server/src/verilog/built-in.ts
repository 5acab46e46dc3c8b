import { type YosysFlipFlop, yosysFlipFlop } from '../formats/yosys-cells.ts';
import type { Bit } from '../netlist/netlist.ts';
import type { Span } from '../netlist/source.ts';
import type { CellLibrary } from './liberty-cells.ts';
import { cellModule } from './liberty-module.ts';

const GATES = new Map([
  ['BUF', 'buf (Y, A);'],
  ['NOT', 'not (Y, A);'],
  ['AND', 'and (Y, A, B);'],
  ['NAND', 'nand (Y, A, B);'],
  ['OR', 'or (Y, A, B);'],
  ['NOR', 'nor (Y, A, B);'],
  ['XOR', 'xor (Y, A, B);'],
  ['XNOR', 'xnor (Y, A, B);'],
  ['ANDNOT', 'assign Y = A & ~B;'],
  ['ORNOT', 'assign Y = A | ~B;'],
  ['MUX', 'assign Y = S ? B : A;'],
  ['NMUX', 'assign Y = ~(S ? B : A);'],
  ['AOI3', 'assign Y = ~(A & B | C);'],
  ['OAI3', 'assign Y = ~((A | B) & C);'],
  ['AOI4', 'assign Y = ~(A & B | C & D);'],
  ['OAI4', 'assign Y = ~((A | B) & (C | D));'],
]);

/** The text of a module that needs no definition: a cell of the user's library, or one of Yosys's. */
export function builtInModule(name: string, usedAt: Span, cells?: CellLibrary): string | undefined {
  const cell = cells?.get(name);
  return cell ? cellModule(cell, usedAt) : yosysCellText(name);
}

/** The text of one of the gate cells that `write_verilog -noexpr` instantiates but does not define, such as `$_AND_`. */
function yosysCellText(name: string): string | undefined {
  const type = /^\$_(\w+)_$/.exec(name)?.[1] ?? '';
  const flipFlop = yosysFlipFlop(name);
  const body = flipFlop ? flipFlopBody(flipFlop) : GATES.get(type);
  if (body === undefined) return undefined;
  const inputs = [...new Set(body.match(/\b[A-ERS]\b/g))].sort().map((port) => `input ${port}, `);
  return `module \\${name} (${inputs.join('')}output ${GATES.has(type) ? 'Y' : 'Q'}); ${body} endmodule`;
}

function flipFlopBody({ clock, enable, reset }: YosysFlipFlop): string {
  const edge = (level: Bit, port: string): string => `${level ? 'posedge' : 'negedge'} ${port}`;
  const test = (level: Bit, port: string): string => `if (${level ? '' : '!'}${port})`;
  const enabled = enable === undefined ? '' : test(enable, 'E');
  const cleared = reset ? `${test(reset.level, 'R')} Q <= ${reset.value}; else` : '';
  const edges = reset?.timing === 'asynchronous' ? `${edge(clock, 'C')}, ${edge(reset.level, 'R')}` : edge(clock, 'C');
  return `always @(${edges}) ${reset?.timing === 'enabled' ? `${enabled} ${cleared}` : `${cleared} ${enabled}`} Q <= D;`;
}
