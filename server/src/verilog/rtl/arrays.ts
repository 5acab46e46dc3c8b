import { busIndices } from '../../netlist/netlist.ts';
import { identifier } from '../identifiers.ts';
import type { Edit } from '../preprocess/mapped-text.ts';
import type { Signal } from './flat.ts';
import { type Declared, type ModuleSyntax, textOf, type Unit } from './outline.ts';
import { rangeOfNet } from './signals.ts';
import { isWithin } from './tree.ts';
import type { WordModule } from './words.ts';

// Yosys flattens an array that is no memory into one vector, and forgets its shape. So each array gets an unused
// wire beside it with the range of its first dimension, which Yosys works out for each instance.

export const SHAPE_SUFFIX = '$words';

export function shapeWires(unit: Unit, syntax: ModuleSyntax): Edit[] {
  if (syntax.kind === 'package') return [];
  return [...syntax.declarations.values()].flat().flatMap((declared) => {
    const { isSignal, statement, name } = declared;
    const range = isSignal ? firstDimension(unit, declared) : undefined;
    if (range === undefined || syntax.processes.some((process) => isWithin(statement, process))) return [];
    const at =
      statement.start < syntax.header.end ? syntax.header.end : unit.expanded.text.indexOf(';', statement.end - 1) + 1;
    return [{ start: at, end: at, text: ` wire [${range}] ${identifier(name + SHAPE_SUFFIX)};` }];
  });
}

function firstDimension(unit: Unit, { dimensions, type }: Declared): string | undefined {
  const packed = type ? textOf(unit, type) : '';
  // A type of the user's with a packed dimension is an array of that type.
  const isArray = /\]\s*\[/.test(packed) || /^(?!(?:reg|logic|bit|enum|struct|union)\b)[\w:$]+\s*\[/.test(packed);
  const text = dimensions ? textOf(unit, dimensions) : isArray && !packed.includes('{') ? packed : '';
  const inside = /^[^[]*\[([^[\]]*\w[^[\]]*)\]/.exec(text)?.[1];
  if (inside === undefined) return undefined;
  const colons = inside.replaceAll('::', '').split(':').length - inside.split('?').length;
  return colons > 0 ? inside : `0:(${inside})-1`;
}

/** The words of an array, or else the signal as it is. */
export function inWords(signal: Signal, { netnames }: WordModule): Signal[] {
  const { local, bits } = signal;
  const shape = Object.hasOwn(netnames, local + SHAPE_SUFFIX)
    ? rangeOfNet(netnames[local + SHAPE_SUFFIX], true)
    : undefined;
  const indices = shape ? busIndices(shape).reverse() : [];
  const width = bits.length / indices.length;
  if (!Number.isInteger(width)) return [signal];
  const range = width > 1 ? { left: width - 1, right: 0 } : undefined;
  return indices.map((word, at) => ({
    ...signal,
    local: `${local}[${word}]`,
    word,
    range,
    bits: bits.slice(at * width, (at + 1) * width),
  }));
}
