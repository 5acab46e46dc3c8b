import type { AddGate } from '../../harden/detect/cells.ts';
import { controllingValue, inverts, isXor, type Kind } from '../../netlist/kind.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import type { BlockFigure } from '../generator.ts';

/** A longer expression gets a wire of its own. */
const LONGEST_OPERAND = 30;

/** A gate as an expression, on nets or on vectors. */
export function gateText(kind: Kind, pins: readonly string[]): string {
  const operands = pins.map((pin) => (hasOpenOperator(pin) ? `(${pin})` : pin));
  const joined = operands.join(isXor(kind) ? ' ^ ' : controllingValue(kind) ? ' | ' : ' & ');
  if (!inverts(kind)) return joined;
  return pins.length === 1 && !joined.startsWith('~') ? `~${joined}` : `~(${joined})`;
}

/** Whether a binary operator stands outside all parentheses. Only those have blanks around them. */
function hasOpenOperator(expression: string): boolean {
  let depth = 0;
  return [...expression].some((character) => {
    depth += Number(character === '(') - Number(character === ')');
    return depth === 0 && character === ' ';
  });
}

/** Takes the gates that the schemes' builders add, and writes them as expressions. */
export class Logic {
  private readonly nets: (string | { readonly kind: Kind; readonly pins: readonly number[] })[] = [];

  readonly add: AddGate = (kind, pins) => this.nets.push({ kind, pins }) - 1;

  /** Lowest bit first. */
  bus(name: string, width: number): number[] {
    return Array.from({ length: width }, (_, bit) => this.nets.push(`${name}[${bit}]`) - 1);
  }

  /** The wires, and then an assignment to each target. */
  lines(targets: readonly (readonly [name: string, net: number])[]): string[] {
    const readers = this.nets.map(() => 0);
    for (const [, net] of targets) readers[net]++;
    for (const net of this.nets) if (typeof net !== 'string') for (const pin of net.pins) readers[pin]++;
    const wires: string[] = [];
    const texts: string[] = [];
    const isGate = this.nets.map((net) => typeof net !== 'string');
    const operand = (net: number, reader?: Kind): string => {
      // XORs within XORs would be read back as one wide gate, without the nets between them.
      const joins = reader !== undefined && isXor(reader) && texts[net].includes('^');
      if (isGate[net] && (joins || readers[net] > 1 || texts[net].length > LONGEST_OPERAND)) {
        wires.push(`wire n${wires.length + 1} = ${texts[net]};`);
        [texts[net], isGate[net]] = [`n${wires.length}`, false];
      }
      return texts[net];
    };
    for (const net of this.nets)
      texts.push(
        typeof net === 'string'
          ? net
          : gateText(
              net.kind,
              net.pins.map((pin) => operand(pin, net.kind)),
            ),
      );
    const assignments = targets.map(
      ([name, net]) => `assign ${name} = ${readers[net] > 1 ? operand(net) : texts[net]};`,
    );
    return [...wires, ...assignments];
  }
}

/** The figures `area` and `depth` of a module. */
export function costOf(netlist: Netlist, name: string): Record<'area' | 'depth', BlockFigure> {
  return {
    area: { label: `Transistors in the ${name}`, value: areaOf(netlist) },
    depth: { label: `Logic depth of the ${name}`, value: logicDepth(netlist) },
  };
}
