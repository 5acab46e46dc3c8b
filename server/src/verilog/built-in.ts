import type { Span } from '../netlist/source.ts';
import { type CellLibrary, cellModule } from './liberty-cells.ts';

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

/** The letters give the polarity of the clock, of the reset and its value, and of the enable. */
const FLIP_FLOP = /^(S?)DFF(C?E)?_([PN])(?:([PN])([01]))?([PN])?$/;

/** The text of a module that needs no definition: a cell of the user's library, or one of Yosys's. */
export function builtInModule(name: string, usedAt: Span, cells?: CellLibrary): string | undefined {
  const cell = cells?.get(name);
  return cell ? cellModule(cell, usedAt) : yosysCellText(name);
}

/** The text of one of the gate cells that `write_verilog -noexpr` instantiates but does not define, such as `$_AND_`. */
function yosysCellText(name: string): string | undefined {
  const type = /^\$_(\w+)_$/.exec(name)?.[1] ?? '';
  const body = GATES.get(type) ?? flipFlopBody(type);
  if (body === undefined) return undefined;
  const inputs = [...new Set(body.match(/\b[A-ERS]\b/g))].sort().map((port) => `input ${port}, `);
  return `module \\${name} (${inputs.join('')}output ${GATES.has(type) ? 'Y' : 'Q'}); ${body} endmodule`;
}

function flipFlopBody(type: string): string | undefined {
  const match: (string | undefined)[] | null = FLIP_FLOP.exec(type);
  if (!match) return undefined;
  const [, synchronous, enableKind, clock, reset, value, enable] = match;
  const edge = (polarity: string | undefined, port: string): string =>
    `${polarity === 'P' ? 'posedge' : 'negedge'} ${port}`;
  const test = (polarity: string, port: string): string => `if (${polarity === 'P' ? '' : '!'}${port})`;
  const enabled = enable ? test(enable, 'E') : '';
  const cleared = reset ? `${test(reset, 'R')} Q <= ${value ?? 0}; else` : '';
  const edges = reset && !synchronous ? `${edge(clock, 'C')}, ${edge(reset, 'R')}` : edge(clock, 'C');
  return `always @(${edges}) ${enableKind === 'CE' ? `${enabled} ${cleared}` : `${cleared} ${enabled}`} Q <= D;`;
}
