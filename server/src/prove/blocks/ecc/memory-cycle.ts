import { type Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { allOf } from '../../../engines/aig/words.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Netlist } from '../../../netlist/netlist.ts';
import type { Goal } from '../../storage/invariant.ts';
import { type Bus, differs, Instance } from '../instance.ts';

export interface MemoryParts {
  /** With its RAM, `u_ram`, as a black box. */
  readonly memory: Netlist;
  readonly encoder: Netlist;
  readonly decoder: Netlist;
  readonly words: number;
}

/** One cycle of the memory, in the words of its claims. */
export class MemoryCycle extends Instance {
  readonly decoded: Instance;
  /** It is ready, and no reset comes. */
  readonly isRunning: number;

  constructor(
    readonly aig: Aig,
    readonly parts: MemoryParts,
    readonly state: Bus,
    inputs: Readonly<Record<string, number>> = {},
  ) {
    super(aig, parts.memory, inputs, { state });
    this.decoded = new Instance(aig, parts.decoder, { code: this.bus('u_ram.read_code') });
    this.isRunning = aig.and(this.bit('ready'), this.bit('rst') ^ 1);
  }

  after(): MemoryCycle {
    return new MemoryCycle(this.aig, this.parts, this.next());
  }

  /** The word that the scrubber would read. */
  get pointer(): Bus {
    return new MemoryCycle(this.aig, this.parts, this.state, { read: FALSE }).bus('u_ram.read_address');
  }

  reads(address: Bus): number {
    return this.aig.and(this.bit('u_ram.read'), this.same(this.bus('u_ram.read_address'), address));
  }

  /** The RAM is written there, and if `data` is given then with its code word. */
  writes(address: Bus, data?: Bus): number {
    const { aig, parts } = this;
    const isThere = aig.and(this.bit('u_ram.write'), this.same(this.bus('u_ram.write_address'), address));
    if (!data) return isThere;
    const word = this.bus('u_ram.write_code');
    const stored = word.slice(0, data.length);
    const isCoded = this.same(word, new Instance(aig, parts.encoder, { data: stored }).bus('code'));
    return allOf(aig, [isThere, isCoded, this.same(stored, data)]);
  }

  same(a: Bus, b: Bus): number {
    return differs(this.aig, a, b) ^ 1;
  }

  isLast(address: Bus): number {
    const last = constantBits(this.parts.words - 1, address.length);
    return address.reduce((rest, bit, at) => (last[at] ? this.aig.and(bit, rest) : this.aig.or(bit, rest)), TRUE);
  }

  /** After the last word comes the first. */
  following(address: Bus): Bus {
    const { aig } = this;
    const goesOn = this.isLast(address) ^ 1;
    return address.map((bit, at) => aig.and(goesOn, aig.xor(bit, allOf(aig, address.slice(0, at)))));
  }

  goal(failure: string, given: readonly number[], wanted: number): Goal {
    return { failure, violated: this.aig.and(allOf(this.aig, given), wanted ^ 1) };
  }
}
