import fs from 'node:fs';
import { languageOfPath, readNetlist } from '../../server/src/verilog/languages.ts';

export function reading(text, language = 'bench', options = {}) {
  return readNetlist([{ path: `design.${language}`, text }], { language, ...options });
}

export function read(text, language = 'bench', options = {}) {
  const { netlist, problems } = reading(text, language, options);
  if (!netlist) throw new Error(`${problems.map(({ message }) => message).join('\n')}\n${text}`);
  return netlist;
}

/** BENCH with `;` between statements. */
export const bench = (text) => read(text.replaceAll(';', '\n'));

export const readFile = (file) => read(fs.readFileSync(file, 'utf8'), languageOfPath(file));

export function nodeNamed(netlist, name) {
  const node = netlist.names.indexOf(name);
  if (node < 0) throw new Error(`no net '${name}' among ${netlist.names.join(' ')}`);
  return node;
}

/** The worked example of Sánchez Clemente's thesis on approximate TMR. */
export const SIX_NANDS = `INPUT(PI0)
INPUT(PI1)
INPUT(PI2)
INPUT(PI3)
INPUT(PI4)
OUTPUT(PO0)
OUTPUT(PO1)
n7 = NAND(PI0, PI2)
n8 = NAND(PI2, PI3)
n9 = NAND(PI1, n8)
n11 = NAND(n8, PI4)
PO0 = NAND(n7, n9)
PO1 = NAND(n9, n11)
`;

/** An array multiplier in BENCH: deep, reconvergent, and with too many inputs to enumerate from 11 bits on. */
export function multiplier(bits) {
  const lines = [];
  const gate = (kind, ...pins) => {
    lines.push(`g${lines.length} = ${kind}(${pins.join(', ')})`);
    return `g${lines.length - 1}`;
  };
  const columns = Array.from({ length: 2 * bits + 1 }, () => []);
  for (let i = 0; i < bits; i++) for (let j = 0; j < bits; j++) columns[i + j].push(gate('AND', `a${i}`, `b${j}`));
  const outputs = columns.slice(0, -1).map((column, weight) => {
    while (column.length > 1) {
      const [x, y, z] = column.splice(0, 3);
      const [sum, carry] = [gate('XOR', x, y), gate('AND', x, y)];
      column.push(z ? gate('XOR', sum, z) : sum);
      columns[weight + 1].push(z ? gate('OR', carry, gate('AND', sum, z)) : carry);
    }
    return `OUTPUT(${column[0]})`;
  });
  const inputs = ['a', 'b'].flatMap((bus) => Array.from({ length: bits }, (_, bit) => `INPUT(${bus}${bit})`));
  return [...inputs, ...outputs, ...lines, ''].join('\n');
}
