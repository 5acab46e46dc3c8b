import { isGate, Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import { faninsOf, kindOf, type Netlist } from '../../netlist/netlist.ts';
import { HIGH, isFixed, LOW, type Net } from '../../netlist/word-level.ts';
import type { BitLogic } from '../../prove/residue/columns.ts';
import { type Controls, type Detector, domainOf } from '../detect/detector.ts';

interface Cell {
  readonly kind: Kind;
  readonly pins: readonly number[];
  readonly name: string;
  /** Of a flip-flop. */
  readonly like?: Controls;
}

/**
 * A stock of gates beside a design, numbered on from its nodes. Constants fold and equal gates are one, so checks
 * share their reducers; only the gates behind the checks that are chosen are ever placed.
 */
export class Gates implements BitLogic {
  readonly zero = LOW;
  private readonly cells: Cell[] = [];
  private readonly known = new Map<string, number>();
  private readonly copies = new Map<number, number>();

  constructor(
    private readonly original: Netlist,
    private readonly taps: ReadonlySet<number>,
  ) {}

  and(a: Net, b: Net): Net {
    if (a === LOW || b === LOW || a === (b ^ 1)) return LOW;
    if (a === HIGH || b === HIGH || a === b) return Math.max(a, b);
    if (a & b & 1) return 2 * this.add(Kind.Nor, [a >> 1, b >> 1]);
    return 2 * this.add(Kind.Nand, [this.nodeOf(a), this.nodeOf(b)]) + 1;
  }

  xor(a: Net, b: Net): Net {
    if (a >> 1 === b >> 1) return LOW ^ ((a ^ b) & 1);
    if (isFixed(a) || isFixed(b)) return Math.max(a, b) ^ (Math.min(a, b) & 1);
    return 2 * this.add(Kind.Xor, [a >> 1, b >> 1]) + ((a ^ b) & 1);
  }

  /** The value that a net had in the last cycle. At the start, and after a reset of `like`, it is arbitrary. */
  delayed(net: Net, like: Controls): Net {
    return isFixed(net) ? net : 2 * this.add(Kind.FlipFlop, [net >> 1], like) + (net & 1);
  }

  /** The same, but 0 at the start and after a reset. */
  flag(net: Net, like: Controls): Net {
    return 2 * this.add(Kind.FlipFlop, [this.nodeOf(net)], like);
  }

  /** A net of the design, or else a copy of its logic from the nets that can be read. Nothing if that needs a register which cannot. */
  read(net: Net): Net | undefined {
    const { original, taps, copies } = this;
    if (isFixed(net)) return net;
    const missing = new Set([net >> 1].filter((node) => !taps.has(node) && !copies.has(node)));
    for (const node of missing) {
      if (!isGate(kindOf(original, node))) return undefined;
      for (const fanin of faninsOf(original, node)) if (!taps.has(fanin) && !copies.has(fanin)) missing.add(fanin);
    }
    for (const node of [...missing].sort((a, b) => a - b)) {
      const pins = Array.from(faninsOf(original, node), (fanin) => copies.get(fanin) ?? fanin);
      copies.set(node, this.append({ kind: kindOf(original, node), pins, name: original.names[node] }));
    }
    return 2 * (copies.get(net >> 1) ?? net >> 1) + (net & 1);
  }

  /** The nodes behind some nets, through flip-flops too, as far as the first of the design. In order. */
  behind(nets: readonly Net[]): number[] {
    const nodes = new Set(nets.flatMap((net) => (isFixed(net) ? [] : [net >> 1])));
    for (const node of nodes) for (const pin of this.cellAt(node)?.pins ?? []) nodes.add(pin);
    return [...nodes].sort((a, b) => a - b);
  }

  areaBehind(nets: readonly Net[]): number {
    const cells = this.behind(nets).flatMap((node) => this.cellAt(node) ?? []);
    return cells.reduce((area, { kind, pins }) => area + cellArea(kind, pins.length), 0);
  }

  /** Gives the node in the detector for each of `behind(nets)`. */
  place(detector: Detector, nets: readonly Net[]): Map<number, number> {
    const placed = new Map<number, number>();
    let count = 0;
    for (const node of this.behind(nets)) {
      const cell = this.cellAt(node);
      if (!cell) {
        placed.set(node, node);
        continue;
      }
      const pins = cell.pins.map((pin) => placed.get(pin) as number);
      const name = cell.name || `${cell.like ? 'q' : 'n'}${count++}`;
      placed.set(
        node,
        cell.like ? detector.remember(2 * pins[0], cell.like, name) : detector.gate(cell.kind, pins, name),
      );
    }
    return placed;
  }

  /** The same value from an inverter that was placed, if there is one. Some readers fold the gate before that away. */
  lasting(net: Net, placed: ReadonlyMap<number, number>): Net {
    const inverter = this.cellAt(net >> 1) && this.known.get(keyOf(Kind.Not, [net >> 1]));
    return inverter !== undefined && placed.has(inverter) ? 2 * inverter + 1 - (net & 1) : net;
  }

  private cellAt(node: number): Cell | undefined {
    return node < this.original.size ? undefined : this.cells[node - this.original.size];
  }

  private nodeOf(net: Net): number {
    if (isFixed(net)) return this.add(net === HIGH ? Kind.Const1 : Kind.Const0, []);
    return net & 1 ? this.add(Kind.Not, [net >> 1]) : net >> 1;
  }

  private add(kind: Kind, pins: number[], like?: Controls): number {
    const key = keyOf(kind, pins, like);
    if (!this.known.has(key)) this.known.set(key, this.append({ kind, pins, name: '', like }));
    return this.known.get(key) as number;
  }

  private append(cell: Cell): number {
    return this.original.size + this.cells.push(cell) - 1;
  }
}

function keyOf(kind: Kind, pins: readonly number[], like?: Controls): string {
  return `${kind} ${pins.toSorted((a, b) => a - b).join()} ${like ? domainOf(like) : ''}`;
}
