import type { Bit } from '../netlist/netlist.ts';

/** The letters give the polarity of the clock, of the reset and its value, and of the enable. */
const FLIP_FLOP = /^\$_(S?)DFF(C?E)?_([PN])(?:([PN])([01]))?([PN])?_$/;

/** A flip-flop of Yosys's, such as `$_SDFFE_PN0P_`, with the level at which each of its pins C, E and R acts. */
export interface YosysFlipFlop {
  readonly clock: Bit;
  readonly enable?: Bit;
  readonly reset?: {
    readonly level: Bit;
    readonly value: Bit;
    /** When it acts: at once, at a clock edge, or at a clock edge that is enabled. */
    readonly timing: 'asynchronous' | 'synchronous' | 'enabled';
  };
}

export function yosysFlipFlop(type: string): YosysFlipFlop | undefined {
  const match: (string | undefined)[] | null = FLIP_FLOP.exec(type);
  if (!match) return undefined;
  const [, synchronous, enableKind, clock, reset, value, enable] = match;
  const levelOf = (letter: string | undefined): Bit => (letter === 'P' ? 1 : 0);
  const timing = enableKind === 'CE' ? 'enabled' : synchronous ? 'synchronous' : 'asynchronous';
  return {
    clock: levelOf(clock),
    enable: enable === undefined ? undefined : levelOf(enable),
    reset: reset === undefined ? undefined : { level: levelOf(reset), value: value === '1' ? 1 : 0, timing },
  };
}
