import type { Shape } from '../../analysis/scan/decompressor.ts';
import type { OptionValues, SchemeOption } from '../../harden/scheme.ts';
import { Refusal } from '../../netlist/problem.ts';
import { refuseOutside, refuseUnused } from '../refusals.ts';

const MOST_CHANNELS = 32;
const MOST_CHAINS = 2048;
const CHAINS_PER_CHANNEL = 8;

export const CHANNELS: SchemeOption = {
  key: 'channels',
  value: 'count',
  help: `tester pins that carry scan data, up to ${MOST_CHANNELS} (default: 8)`,
};
export const CHAINS: SchemeOption = {
  key: 'chains',
  value: 'count',
  help: `scan chains to fill, up to ${MOST_CHAINS} (default: ${CHAINS_PER_CHANNEL} for each channel)`,
};
export const XOR_INPUTS: SchemeOption = {
  key: 'xorInputs',
  value: 'count',
  help: 'tester bits that each scan bit is the XOR of, 1 to 3; with 1, chains just share channels (default: as many as work)',
};
export const HISTORY: SchemeOption = {
  key: 'history',
  value: 'whole',
  help: 'earlier cycles of tester bits that the gates may use too, 0 to 2 (default: 2, or 0 with one XOR input)',
};
export const CONFIGURATIONS: SchemeOption = {
  key: 'configurations',
  value: ['1', '4'],
  help: 'ways to wire the gates to the chains, of which each test picks one (default: 1)',
};
export const START: SchemeOption = {
  key: 'start',
  value: ['bypass', 'fill'],
  help: 'until the history is full, use a second set of gates, or spend extra shifts (default: bypass, if there are enough channels)',
};

export function settleScan(given: OptionValues): OptionValues {
  const channels = Number(given.channels ?? 8);
  const history = Number(given.history ?? (given.xorInputs === 1 ? 0 : 2));
  // With as many inputs as sources, every chain would get the same bit.
  const mostInputs = Math.max(1, Math.min(3, channels * (history + 1) - 1));
  const xorInputs = Number(given.xorInputs ?? mostInputs);
  const chains = Number(given.chains ?? CHAINS_PER_CHANNEL * channels);
  const values = { channels, chains, xorInputs, history, configurations: given.configurations ?? '1' };
  refuseOutside(values, CHANNELS, [1, MOST_CHANNELS]);
  refuseOutside(values, HISTORY, [0, 2]);
  refuseOutside(values, XOR_INPUTS, [1, mostInputs], `with --channels ${channels} and --history ${history}`);
  const fewest = fewestChains(values);
  refuseOutside(values, CHAINS, [fewest, MOST_CHAINS], 'to outnumber the channels and use every stored bit');
  if (history === 0) {
    refuseUnused(given, [START], '--history 1 or 2');
    return values;
  }
  const canBypass = channels > xorInputs;
  if (given.start === 'bypass' && !canBypass)
    throw new Refusal(
      `--start bypass needs more channels than XOR inputs; the nearest that work are --channels ${xorInputs + 1}, and --start fill`,
    );
  return { ...values, start: given.start ?? (canBypass ? 'bypass' : 'fill') };
}

/** A set of taps may be passed over as a delayed copy, so the gates can need one more than would just cover all bits. */
export function fewestChains({
  channels,
  history,
  xorInputs,
}: Pick<Shape, 'channels' | 'history' | 'xorInputs'>): number {
  const sources = channels * (history + 1);
  return Math.max(channels + 1, Math.ceil(sources / xorInputs) + Number(xorInputs > 1));
}

export function shapeOf({ channels, chains, history, xorInputs, configurations, start }: OptionValues): Shape {
  return {
    ...{ channels: Number(channels), chains: Number(chains), history: Number(history) },
    ...{ xorInputs: Number(xorInputs), configurations: Number(configurations), hasBypass: start === 'bypass' },
  };
}
