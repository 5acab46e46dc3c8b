import type { Layout } from '../../prove/blocks/adder/core-view.ts';
import type { Core, CoreOptions } from './core.ts';
import { predictedCore } from './predicted-core.ts';
import { digitParityCore, wordParityCore } from './two-row-core.ts';

export interface Variant extends Pick<Layout, 'hasOutputInverters' | 'locationSlack'> {
  readonly core: (options: CoreOptions) => Core;
  readonly retry: 'invert' | 'shift' | 'shiftByThree';
  /** How it finds a fault. */
  readonly checks: string;
}

const TWO_ROWS = { retry: 'invert', hasOutputInverters: true, locationSlack: 0 } as const;
const PREDICTED = {
  checks: 'The parities of the interim sum and of the sum are predicted and checked.',
  hasOutputInverters: false,
  locationSlack: 1,
};

export const VARIANTS: Readonly<Record<string, Variant>> = {
  pcp: {
    ...TWO_ROWS,
    core: wordParityCore,
    checks: 'Each full adder checks itself, and one parity check covers both operands.',
  },
  ibp: {
    ...TWO_ROWS,
    core: digitParityCore,
    checks: 'Each full adder checks itself, and each operand digit has a parity check.',
  },
  pap: { ...PREDICTED, core: (options) => predictedCore(options, true), retry: 'invert' },
  cardarilli: { ...PREDICTED, core: (options) => predictedCore(options, false), retry: 'shift' },
  alavi: { ...PREDICTED, core: (options) => predictedCore(options, false), retry: 'shiftByThree' },
};
