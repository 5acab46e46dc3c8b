import { type Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../../engines/aig/words.ts';
import { constantBits } from '../../../engines/bits.ts';
import { fullAdder } from '../../residue/columns.ts';
import { type Bus, differs } from '../instance.ts';

/** Arithmetic on buses of literals, for specifications. A result is as wide as the first operand, unless it says so. */
export class Words {
  readonly zero = FALSE;

  constructor(readonly aig: Aig) {}

  and(...bits: readonly number[]): number {
    return allOf(this.aig, bits);
  }

  or(...bits: readonly number[]): number {
    return anyOf(this.aig, bits);
  }

  xor(a: number, b: number): number {
    return this.aig.xor(a, b);
  }

  mux(select: number, whenOne: Bus | number, whenZero: Bus): number[] {
    const other = like(whenZero, whenOne);
    return whenZero.map((bit, at) => this.aig.mux(select, other[at], bit));
  }

  add(a: Bus, b: Bus | number, carry = FALSE): number[] {
    return like(a, b).map((bit, at) => {
      const [sum, out] = fullAdder(this, a[at], bit, carry);
      carry = out;
      return sum;
    });
  }

  subtract(a: Bus, b: Bus | number): number[] {
    return this.add(a, inverted(like(a, b)), TRUE);
  }

  /** As wide as both together. */
  multiply(a: Bus, b: Bus): number[] {
    const width = a.length + b.length;
    const rows = b.map((bit, at) => resized(raised(this.mux(not(bit), 0, a), at), width));
    return rows.reduce((total, row) => this.add(total, row));
  }

  equal(a: Bus, b: Bus | number): number {
    return not(differs(this.aig, a, like(a, b)));
  }

  less(a: Bus, b: Bus | number): number {
    return like(a, b).reduce((below, bit, at) => this.aig.mux(this.xor(a[at], bit), bit, below), FALSE);
  }

  lessSigned(a: Bus, b: Bus | number): number {
    const offset = (bus: Bus): Bus => bus.with(-1, not(top(bus)));
    return this.less(offset(a), offset(like(a, b)));
  }

  /** `lost` says whether a 1 fell off the end. */
  shiftRight(bus: Bus, amount: Bus, fill = FALSE): { bits: Bus; lost: number } {
    let lost = FALSE;
    const bits = amount.reduce((value: Bus, select, place) => {
      lost = this.or(lost, this.and(select, this.or(...value.slice(0, 2 ** place))));
      return this.mux(select, resized(value.slice(2 ** place), bus.length, fill), value);
    }, bus);
    return { bits, lost };
  }

  /** Shifts left until the top bit is 1, unless all are 0. */
  normalised(bus: Bus): { bits: Bus; shift: Bus } {
    const shift: number[] = [];
    for (let step = 2 ** Math.floor(Math.log2(bus.length)); step >= 1; step /= 2) {
      shift.unshift(not(this.or(...bus.slice(-step))));
      bus = this.mux(shift[0], raised(bus, step), bus);
    }
    return { bits: bus, shift };
  }
}

export function not(bit: number): number {
  return bit ^ 1;
}

export function inverted(bus: Bus): number[] {
  return bus.map(not);
}

export function top(bus: Bus): number {
  return bus[bus.length - 1];
}

export function resized(bus: Bus, width: number, fill = FALSE): number[] {
  return Array.from({ length: width }, (_, at) => bus.at(at) ?? fill);
}

/** Times 2 to the power of `places`, and wider by as much. */
export function raised(bus: Bus, places: number): number[] {
  return [...constantBits(0, places), ...bus];
}

/** `count` equal parts, the lowest first. */
export function partsOf(bus: Bus, count: number): Bus[] {
  const width = bus.length / count;
  return Array.from({ length: count }, (_, at) => bus.slice(at * width, (at + 1) * width));
}

function like({ length }: Bus, value: Bus | number): number[] {
  return typeof value === 'number' ? constantBits(value, length) : resized(value, length);
}
