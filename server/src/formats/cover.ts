import type { Draft, Pin } from '../netlist/draft.ts';
import { complementOf, Kind } from '../netlist/kind.ts';
import type { Span } from '../netlist/source.ts';

/** A sum of products. A cube has one of `0`, `1` and `-` for each input. */
export interface Cover {
  readonly cubes: readonly string[];
  /** The cubes list where the function is 0. */
  readonly inverted: boolean;
}

/** Turns covers into gates. A cover that is one plain gate becomes that gate; inverters are shared by all covers. */
export class CoverLowering {
  private readonly inverters = new Map<number, Pin>();

  constructor(private readonly draft: Draft) {}

  drive(target: Pin, inputs: readonly Pin[], { cubes, inverted }: Cover): void {
    const name = this.draft.netNames[target.net];
    const finish = (kind: Kind, pins: readonly Pin[]): void =>
      this.draft.drive(target, inverted ? (complementOf(kind) as Kind) : kind, pins);
    const plain = plainGate(cubes, inputs.length);
    if (plain) {
      finish(
        plain.kind,
        plain.columns.map((column) => inputs[column]),
      );
    } else if (cubes.length === 1) {
      finish(Kind.And, this.literals(cubes[0], inputs, target.span));
    } else {
      finish(
        Kind.Or,
        cubes.map((cube, index) => this.product(`${name}$${index + 1}`, cube, inputs, target.span)),
      );
    }
  }

  /** The net that is 1 on the cube. */
  product(name: string, cube: string, inputs: readonly Pin[], span: Span): Pin {
    const columns = careColumns(cube);
    if (columns.length === 0) return this.draft.constant(1, span);
    if (columns.length === 1) return this.literals(cube, inputs, span)[0];
    if (cube.includes('1')) return this.draft.addHelper(name, Kind.And, this.literals(cube, inputs, span), span);
    return this.draft.addHelper(
      name,
      Kind.Nor,
      columns.map((column) => inputs[column]),
      span,
    );
  }

  private literals(cube: string, inputs: readonly Pin[], span: Span): Pin[] {
    return careColumns(cube).map((column) =>
      cube[column] === '1' ? inputs[column] : this.inverse(inputs[column], span),
    );
  }

  private inverse(input: Pin, span: Span): Pin {
    let inverter = this.inverters.get(input.net);
    if (!inverter) {
      inverter = this.draft.addHelper(`${this.draft.netNames[input.net]}$not`, Kind.Not, [input], span);
      this.inverters.set(input.net, inverter);
    }
    return inverter;
  }
}

/** Whether `CoverLowering` would give this name to a product of the cover that drives `owner`. */
export function isProductName(name: string, owner: string): boolean {
  return name.startsWith(owner) && /^\$\d+(_\d+)?$/.test(name.slice(owner.length));
}

/** Whether it would give this name to an inverter that the covers share. */
export function isInverseName(name: string): boolean {
  return /\$not(_\d+)?$/.test(name);
}

function careColumns(cube: string): number[] {
  return Array.from(cube.matchAll(/[01]/g), (match) => match.index);
}

function plainGate(cubes: readonly string[], width: number): { kind: Kind; columns: number[] } | undefined {
  if (cubes.length === 0) return { kind: Kind.Const0, columns: [] };
  const cares = cubes.map(careColumns);
  if (cares.some((columns) => columns.length === 0)) return { kind: Kind.Const1, columns: [] };
  const [ones, zeros] = ['1', '0'].map((value) => cubes.some((cube) => cube.includes(value)));
  const columns = cares.flat();
  if (ones !== zeros) {
    if (columns.length === 1) return { kind: ones ? Kind.Buf : Kind.Not, columns };
    if (cubes.length === 1) return { kind: ones ? Kind.And : Kind.Nor, columns };
    if (columns.length === cubes.length) return { kind: ones ? Kind.Or : Kind.Nand, columns };
  }
  const parities = new Set(cubes.map((cube) => cube.replaceAll('0', '').length % 2));
  const isParity =
    width > 1 &&
    columns.length === width * cubes.length &&
    new Set(cubes).size === 2 ** (width - 1) &&
    parities.size === 1;
  return isParity ? { kind: parities.has(1) ? Kind.Xor : Kind.Xnor, columns: cares[0] } : undefined;
}

/** The shorter of the irredundant covers of a truth table and of its complement. Input 0 is the lowest index bit. */
export function coverOfTruthTable(table: bigint, inputs: number): Cover {
  const full = (1n << (1n << BigInt(inputs))) - 1n;
  const [on, off] = [table, table ^ full].map((wanted) => irredundantCover(wanted, wanted, inputs).cubes);
  const literals = (cubes: string[]): number => cubes.join('').replaceAll('-', '').length + cubes.length;
  return literals(off) < literals(on) ? { cubes: off, inverted: true } : { cubes: on, inverted: false };
}

/** Minato and Morreale's recursion: cubes that cover `lower` and stay inside `upper`. */
function irredundantCover(lower: bigint, upper: bigint, inputs: number): { cubes: string[]; covered: bigint } {
  const full = (1n << (1n << BigInt(inputs))) - 1n;
  if (lower === 0n) return { cubes: [], covered: 0n };
  if (upper === full) return { cubes: ['-'.repeat(inputs)], covered: full };
  const half = 1n << BigInt(inputs - 1);
  const halves = (table: bigint): bigint[] => [table & (full >> half), table >> half];
  const [[lower0, lower1], [upper0, upper1]] = [halves(lower), halves(upper)];
  const low = irredundantCover(lower0 & ~upper1, upper0, inputs - 1);
  const high = irredundantCover(lower1 & ~upper0, upper1, inputs - 1);
  const both = irredundantCover((lower0 & ~low.covered) | (lower1 & ~high.covered), upper0 & upper1, inputs - 1);
  const ending = (cubes: string[], last: string): string[] => cubes.map((cube) => cube + last);
  return {
    cubes: [...ending(low.cubes, '0'), ...ending(high.cubes, '1'), ...ending(both.cubes, '-')],
    covered: low.covered | both.covered | ((high.covered | both.covered) << half),
  };
}
