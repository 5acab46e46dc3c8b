import type { Group } from '../formats/read-liberty.ts';
import { quoted } from '../formats/words.ts';
import { ReadError } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import { identifier } from './identifiers.ts';

const STORAGE = ['ff', 'latch'];
const TABLE_INPUTS = 6;
const LEVELS = new Map([
  ['L', "1'b0"],
  ['H', "1'b1"],
]);

/** Gives a function of the library in Verilog, or refuses the cell. */
type Formula = (text: string | undefined) => string;

/** A module with the function of a library cell. `usedAt` gets the blame for a cell that has none. */
export function cellModule(cell: Group, usedAt: Span): string {
  const [name] = cell.names;
  const refuse = (why: string): ReadError => new ReadError('unsupported', `the cell ${quoted(name)} ${why}`, usedAt);
  const formula: Formula = (text) => {
    const expression = text === undefined ? undefined : toVerilog(text);
    if (expression === undefined) throw refuse('has no function that can be read in the library');
    return expression;
  };
  const groups = cell.groups.map((group) => (group.type === 'statetable' ? (asLatch(group) ?? group) : group));
  const other = groups.find(({ type }) => !['pin', 'pg_pin', ...STORAGE].includes(type));
  if (other) throw refuse(`is described with a ${other.type} group, which is not read`);
  const stores = groups.filter(({ type }) => STORAGE.includes(type));
  if (stores.some(({ attributes }) => attributes.has('clocked_on_also') || attributes.has('enable_also')))
    throw refuse('has a second clock, which is not read');

  const pins = groups
    .flatMap(({ type, names, attributes }) => (type === 'pin' ? names.map((pin) => ({ pin, attributes })) : []))
    .map(({ pin, attributes }) => ({
      pin: identifier(pin),
      direction: attributes.get('direction') ?? 'input',
      value: attributes.get('function') ?? attributes.get('state_function') ?? attributes.get('internal_node'),
      off: attributes.get('three_state'),
    }));
  const ports = pins.filter(({ direction }) => direction !== 'internal');
  // A flip-flop is named after the net on the pin that shows it.
  const shown = stores.map(
    ({ names }) => ports.find(({ value = '', off }) => !off && toVerilog(value) === identifier(names[0]))?.pin,
  );
  const outputs = ports.flatMap(({ pin, direction, value: text, off }) => {
    if (direction === 'input' || shown.includes(pin)) return [];
    const value = formula(text);
    if (off !== undefined) return [`assign ${pin} = ${formula(off)} ? 1'bz : ${value};`];
    return [
      stores.length === 0 && /^[A-Za-z_]\w*$/.test(value) ? `buf (${pin}, ${value});` : `assign ${pin} = ${value};`,
    ];
  });
  const isRead = (pin: string): boolean => ports.some(({ value }) => value?.split(/\W+/).includes(pin));
  const inner = pins.flatMap(({ pin, direction, value }) =>
    direction === 'internal' && value && isRead(pin) && !stores.some(({ names }) => names.includes(pin))
      ? [`wire ${pin} = ${formula(value)};`]
      : [],
  );
  // A netlist from place and route connects the supplies too.
  const supplies = groups.flatMap(({ type, names }) => (type === 'pg_pin' ? names.map(identifier) : []));
  const header = [
    ...ports.map(({ pin, direction }) => `${direction} ${shown.includes(pin) ? 'reg ' : ''}${pin}`),
    ...supplies.flatMap((supply) => (ports.some(({ pin }) => pin === supply) ? [] : [`input ${supply}`])),
  ];
  const storage = stores.map((group, at) => storageText(group, formula, shown[at]));
  return `module ${identifier(name)} (${header.join(', ')}); ${[...storage, ...inner, ...outputs].join(' ')} endmodule`;
}

function storageText({ type, names, attributes }: Group, formula: Formula, pin?: string): string {
  const [variable, inverse] = names.map(identifier);
  const state = pin ?? variable;
  const [first, second] = ['clear_preset_var1', 'clear_preset_var2'].map((key) => attributes.get(key) ?? '');
  const forced = (first === 'H' ? ['preset', 'clear'] : ['clear', 'preset'])
    .filter((key) => attributes.has(key))
    .map((key) => ({ when: formula(attributes.get(key)), value: key === 'preset' ? "1'b1" : "1'b0" }));
  const tests = forced.map(({ when, value }) => `if (${when}) ${state} <= ${value}; else `).join('');
  const edge = (when: string): string => (when[0] === '~' ? `negedge ${when.slice(1)}` : `posedge ${when}`);
  const process =
    type === 'ff'
      ? `@(${[formula(attributes.get('clocked_on')), ...forced.map(({ when }) => when)].map(edge).join(' or ')}) ` +
        `${tests}${state} <= ${formula(attributes.get('next_state'))};`
      : `@* ${tests}if (${formula(attributes.get('enable'))}) ${state} <= ${formula(attributes.get('data_in'))};`;
  const declaration = pin === undefined ? `reg ${state};` : `wire ${variable} = ${state};`;
  // Under clear and preset together, the two outputs of most cells are equal.
  const isTied = forced.length === 2 && first === second && LEVELS.has(second);
  const tie = isTied ? `${forced[0].when} & ${forced[1].when} ? ${LEVELS.get(second)} : ` : '';
  return `${declaration} ${names.length > 1 ? `wire ${inverse} = ${tie}~${state}; ` : ''}always ${process}`;
}

/** A table of one node that holds while one input is at one level, as that of a clock gate. The first row that matches counts. */
function asLatch({ names, attributes }: Group): Group | undefined {
  const [inputs = [], nodes = []] = names.map((list) => list.trim().split(/\s+/));
  const rows = (attributes.get('table') ?? '').split(',').map((row) => row.replace(/\s/g, ''));
  const shape = new RegExp(`^[LH-]{${inputs.length}}:-:[LHN]$`);
  if (nodes.length !== 1 || inputs.length > TABLE_INPUTS || !rows.every((row) => shape.test(row))) return undefined;
  const cases = Array.from({ length: 2 ** inputs.length }, (_, bits) => {
    const levels = inputs.map((__, at) => ((bits >> at) & 1 ? 'H' : 'L'));
    return {
      levels,
      next: rows.find((row) => levels.every((level, at) => row[at] === '-' || row[at] === level))?.at(-1),
    };
  });
  const held = cases.find(({ next }) => next === 'N')?.levels ?? [];
  const clock = held.findIndex((level, at) =>
    cases.every(({ levels, next }) => (next === 'N') === (levels[at] === level)),
  );
  if (clock < 0 || cases.some(({ next }) => next === undefined)) return undefined;
  const product = ({ levels }: { levels: readonly string[] }): string =>
    inputs.flatMap((input, at) => (at === clock ? [] : [levels[at] === 'L' ? `!${input}` : input])).join('&') || '1';
  const latch = {
    enable: held[clock] === 'H' ? `!${inputs[clock]}` : inputs[clock],
    data_in:
      cases
        .filter(({ next }) => next === 'H')
        .map(product)
        .join('|') || '0',
  };
  return { type: 'latch', names: nodes, attributes: new Map(Object.entries(latch)), groups: [] };
}

/** In Liberty, a blank is an AND, `'` inverts what precedes it, and XOR binds tighter than AND. A name that starts with a digit is in `\"`. */
function toVerilog(formula: string): string | undefined {
  const tokens = formula.replaceAll('\\"', ' ').match(/\w+(?:\[\d+\])?|\S/g) ?? [];
  let at = 0;
  let isBroken = tokens.length > 1000;
  const accept = (symbols: string): boolean => symbols.includes(tokens[at] ?? '?') && ++at > 0;
  const chain = (operator: string, operand: () => string, goesOn: () => boolean): string => {
    const operands = [operand()];
    while (!isBroken && goesOn()) operands.push(operand());
    return operands.length > 1 ? `(${operands.join(` ${operator} `)})` : operands[0];
  };
  const inverted = (value: string): string => (value[0] === '~' ? value.slice(1) : `~${value}`);
  const factor = (): string => {
    if (isBroken) return '';
    if (accept('!')) return inverted(factor());
    let value: string;
    if (accept('(')) {
      value = sum();
      isBroken ||= !accept(')');
    } else {
      const word = tokens[at++] ?? '';
      isBroken ||= !/^\w/.test(word);
      value = /^[01]$/.test(word) ? `1'b${word}` : identifier(word);
    }
    while (accept("'")) value = inverted(value);
    return value;
  };
  const difference = (): string => chain('^', factor, () => accept('^'));
  const product = (): string => chain('&', difference, () => accept('&*') || /^[\w(!]/.test(tokens[at] ?? ''));
  const sum = (): string => chain('|', product, () => accept('+|'));
  const result = sum();
  return isBroken || at < tokens.length ? undefined : result;
}
