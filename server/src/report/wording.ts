import type { Interval } from '../analysis/intervals.ts';
import { DEFAULT_PROFILE, DEPTH_DECAY } from '../analysis/profile.ts';
import type { Sampling } from '../analysis/sampling.ts';
import { clockEdges, type Netlist } from '../netlist/netlist.ts';

export const FAULT_MODEL = {
  covers: 'one gate output or flip-flop inverted for one cycle, at a rate in proportion to its area',
  excludes: [
    'FPGA configuration upsets',
    'transients on clocks and resets',
    'electrical and timing masking',
    'several upsets at once',
  ],
} as const;

export function faultModelOf(profile = DEFAULT_PROFILE): { covers: string; excludes: readonly string[] } {
  const { covers, excludes } = FAULT_MODEL;
  if (profile === 'logical') return FAULT_MODEL;
  if (profile === 'system')
    return {
      covers: `${covers}; an error in the state counts for the vulnerability of its flip-flops (profile system)`,
      excludes,
    };
  if (profile === 'precision')
    return { covers: `${covers}; a failure counts for its relative error, up to 1 (profile precision)`, excludes };
  if (profile === 'physical')
    return {
      covers:
        'one flip-flop inverted, or one gate output by a pulse that is wide enough to pass the gates after it and to be captured (profile physical)',
      excludes: excludes.filter((what) => !what.includes('masking')),
    };
  return {
    covers: `one gate output or flip-flop inverted for one cycle, all at one rate; each gate on the way to the nearest output or flip-flop passes ${percent(DEPTH_DECAY)} of the pulses (profile depth)`,
    excludes: excludes.map((what) => what.replace('electrical and ', '')),
  };
}

export function faultModelLines(profile = DEFAULT_PROFILE): string[] {
  const { covers, excludes } = faultModelOf(profile);
  return [`Fault model: ${covers}.`, `Not covered: ${excludes.join(', ')}.`];
}

export function count(number: number, noun: string): string {
  return `${grouped(number)} ${noun}${number === 1 ? '' : 's'}`;
}

export function grouped(whole: number | bigint): string {
  return String(whole).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Without its sign. It never rounds to 0 or 100 unless it is just that. */
function percentDigits(fraction: number, digits = 3): string {
  const rounded = Number((100 * fraction).toPrecision(digits));
  if (rounded === 100 && fraction < 1) return digits < 6 ? percentDigits(fraction, digits + 1) : '>99.9999';
  return rounded > 0 && rounded < 0.0001 ? '<0.0001' : String(rounded);
}

export function percent(fraction: number, digits?: number): string {
  return `${percentDigits(fraction, digits)} %`;
}

/** With its sign. */
export function added(overhead: number): string {
  return `${overhead < 0 ? '-' : '+'}${percent(Math.abs(overhead))}`;
}

/** A percentage with the margin of its 95 % interval, if it has one, to no more digits than the margin allows. */
export function estimate(value: number, interval: Interval | undefined, exactDigits?: number): string {
  if (!interval) return percent(value, exactDigits);
  if (value === 0) return `0 % (at most ${percent(roundedUp(interval[1]), 1)})`;
  const margin = 100 * Math.max(value - interval[0], interval[1] - value, 1e-7);
  const decimals = Math.max(0, -Math.floor(Math.log10(margin)));
  // The margin is rounded up, but not for the noise of floating point.
  const shown = Math.ceil(margin * 10 ** decimals - 1e-6) / 10 ** decimals;
  return `${(100 * value).toFixed(decimals)} ±${shown.toFixed(decimals)} %`;
}

/** To one digit, since a bound that is rounded down is no bound. */
function roundedUp(bound: number): number {
  const unit = 10 ** Math.floor(Math.log10(bound));
  return bound > 0 ? Math.ceil(bound / unit - 1e-6) * unit : 0;
}

export function describeSampling({ exact, vectors, state, cycles, seed, profile, workload, runs }: Sampling): string {
  const end = `${profile ? `, under the ${profile} profile` : ''}${runs ? `, with a campaign of ${count(runs, 'run')}` : ''}${exact ? '' : '; ± is the 95 % interval'}`;
  const file = printable(workload?.file ?? '');
  if (workload && workload.format !== 'probabilities') {
    const rows = `${count(vectors, state ? 'cycle' : 'vector')} of ${file}${workload.scope ? `, scope ${printable(workload.scope)}` : ''}`;
    const states = state === 'free' ? ', with every state equally likely' : '';
    return `${exact ? `exact, over ${rows}` : `sampled on ${rows}, seed ${seed}`}${states}${end}`;
  }
  const how = exact
    ? `exact, over all ${count(vectors, 'vector')}`
    : `sampled on ${count(vectors, 'random vector')}${workload ? ` with the probabilities of ${file}` : ''}, seed ${seed}`;
  const states =
    state === 'free' ? 'with every state equally likely' : `in states reached within ${cycles} cycles of reset`;
  return `${how}${state ? `, ${states}` : ''}${end}`;
}

/** Where the simulation had to choose or simplify. */
export function simulationNotes(netlist: Netlist, { state, workload }: Sampling): string[] {
  const { flipFlops, inputs, names, syncResets = [] } = netlist;
  const unknown = flipFlops.filter(({ init, resets }) => init === undefined && resets.length === 0).length;
  const resets = syncResets.map(({ input, level }) => `'${names[input]}' at ${level}`).join(', ');
  const clocks = new Set(flipFlops.flatMap(({ clock }) => clock?.input ?? []));
  const hasResets = syncResets.length > 0 || flipFlops.some((flipFlop) => flipFlop.resets.length > 0);
  const cases: [boolean, string][] = [
    [state === 'reachable' && syncResets.length > 0, `each run starts with a reset by ${resets}, which then stays off`],
    [
      (state === 'reachable' || state === 'workload') && unknown > 0,
      syncResets.length > 0
        ? 'flip-flops that no reset or initial value sets start at 0'
        : `the simulation starts ${count(unknown, 'flip-flop')} with no reset or initial value at 0`,
    ],
    [state === 'workload' && hasResets, 'cycles with a reset active set the state, and are not counted'],
    [
      state !== 'workload' && flipFlops.some((flipFlop) => flipFlop.resets.length > 0),
      'asynchronous resets are held inactive',
    ],
    [
      clockEdges(netlist) > 1,
      `the design has several clocks or clock edges (${Array.from(clocks, (clock) => names[clock]).join(', ')}), which are taken as one`,
    ],
    [
      state !== 'workload' && inputs.some((input) => clocks.has(input)),
      'a clock is also read as data, and is random there',
    ],
  ];
  return [...(workload?.notes ?? []), ...cases.flatMap(([applies, note]) => (applies ? [note] : []))];
}

export function sentence(text: string): string {
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}

/** Text from a design cannot drive the terminal, or turn the line around. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
