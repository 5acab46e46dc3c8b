import type { Group } from '../formats/read-liberty.ts';
import { quoted } from '../formats/words.ts';
import type { Reading } from '../netlist/finish.ts';
import { Kind } from '../netlist/kind.ts';
import { endpointsOf, faninsOf, kindOf, sitesOf } from '../netlist/netlist.ts';
import { ReadError } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import { identifier } from './identifiers.ts';

export type CellLibrary = ReadonlyMap<string, Group>;

/** A module with the function of a library cell. `usedAt` gets the blame for a cell that has none. */
export function cellModule({ names: [name], groups }: Group, usedAt: Span): string {
  const refuse = (why: string): ReadError => new ReadError('unsupported', `the cell ${quoted(name)} ${why}`, usedAt);
  const formula = (text: string | undefined): string => {
    const expression = text === undefined ? undefined : toVerilog(text);
    if (expression === undefined) throw refuse('has no function that can be read in the library');
    return expression;
  };
  const other = groups.find(({ type }) => !['pin', 'ff', 'latch'].includes(type));
  if (other) throw refuse(`is described with a ${other.type} group, which is not read`);
  const pins = groups
    .flatMap(({ type, names, attributes }) => (type === 'pin' ? names.map((pin) => ({ pin, attributes })) : []))
    .map(({ pin, attributes }) => ({ pin: identifier(pin), attributes, direction: attributes.get('direction') }))
    .filter(({ direction }) => direction !== 'internal');
  // A flip-flop is named after the net on the pin that shows it.
  const state = groups.find(({ type }) => type !== 'pin')?.names[0];
  const shown = pins.find(
    ({ attributes }) => state !== undefined && toVerilog(attributes.get('function') ?? '') === identifier(state),
  );
  const outputs = pins.flatMap(({ pin, attributes, direction }) => {
    if (direction === 'input' || pin === shown?.pin) return [];
    const value = formula(attributes.get('function'));
    if (attributes.has('three_state'))
      return [`assign ${pin} = ${formula(attributes.get('three_state'))} ? 1'bz : ${value};`];
    const isBuffer = groups.every(({ type }) => type === 'pin') && /^[A-Za-z_]\w*$/.test(value);
    return [isBuffer ? `buf (${pin}, ${value});` : `assign ${pin} = ${value};`];
  });
  const storage = groups.filter(({ type }) => type !== 'pin').map((group) => storageText(group, formula, shown?.pin));
  const ports = pins.map(({ pin, direction }) => `${direction ?? 'input'} ${pin === shown?.pin ? 'reg ' : ''}${pin}`);
  return `module ${identifier(name)} (${ports.join(', ')}); ${[...storage, ...outputs].join(' ')} endmodule`;
}

function storageText(
  { type, names, attributes }: Group,
  formula: (text: string | undefined) => string,
  pin?: string,
): string {
  const [variable, inverse] = names.map(identifier);
  const state = pin ?? variable;
  const forced = (attributes.get('clear_preset_var1') === 'H' ? ['preset', 'clear'] : ['clear', 'preset'])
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
  return `${declaration} ${names.length > 1 ? `wire ${inverse} = ~${state}; ` : ''}always ${process}`;
}

/** In Liberty, a blank is an AND, `'` inverts what precedes it, and XOR binds tighter than AND. */
function toVerilog(formula: string): string | undefined {
  const tokens = formula.match(/\w+|\S/g) ?? [];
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

/**
 * Makes each library cell one site with the library's area: its flip-flop, or else the gate on its output.
 * A cell with several outputs has a site on each, and they share its area.
 */
export function withCellSites(reading: Reading, library: CellLibrary): Reading {
  const { netlist, symbols } = reading;
  const cellOf = (instance: number): Group | undefined => library.get(symbols.instances[instance].module?.name ?? '');
  if (!netlist || !symbols.instances.some((_, instance) => instance > 0 && cellOf(instance))) return reading;
  const { instanceOf } = symbols;
  const leaves = new Set(endpointsOf(netlist));
  for (let node = 0; node < netlist.size; node++)
    for (const fanin of faninsOf(netlist, node)) if (instanceOf[fanin] !== instanceOf[node]) leaves.add(fanin);
  const members = new Map<number, number[]>();
  for (const node of sitesOf(netlist)) {
    const instance = instanceOf[node];
    if (instance > 0 && cellOf(instance)) members.set(instance, [...(members.get(instance) ?? []), node]);
  }
  const cells = new Map<number, { type: string; area: number } | undefined>();
  for (const [instance, nodes] of members) {
    const { names, attributes } = cellOf(instance) as Group;
    const stored = nodes.filter((node) => kindOf(netlist, node) === Kind.FlipFlop);
    const outputs = nodes.filter((node) => leaves.has(node));
    const sites = [stored, outputs, nodes.slice(-1)].find(({ length }) => length > 0) as number[];
    const area = (Number(attributes.get('area')) || 0) / sites.length;
    for (const node of nodes) cells.set(node, sites.includes(node) ? { type: names[0], area } : undefined);
  }
  return {
    ...reading,
    netlist: { ...netlist, cells },
    symbols: {
      ...symbols,
      instanceOf: instanceOf.map((own) => (members.has(own) ? symbols.instances[own].parent : own)),
    },
  };
}
