import { siteWeights } from '../analysis/profile.ts';
import { type Conditions, DEFAULT_SEED } from '../analysis/sampling.ts';
import { measureSusceptibility } from '../analysis/susceptibility.ts';
import type { Work } from '../engines/work.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { alarmOf } from '../prove/claims.ts';
import type { OutputLanguage } from '../verilog/languages.ts';
import { wordLevelOf } from '../verilog/rtl/word-level.ts';
import { type Conversion, convert, type Delivery, emitGates } from './emit.ts';
import { settleOptions } from './options.ts';
import { type Baseline, measureBaseline, measureResiduals, type Residuals } from './residual.ts';
import { type ReadDesign, rtlEmitter } from './rtl/emit-rtl.ts';
import type { BuildContext, Construction, OptionValues, Scheme } from './scheme.ts';

/** Its conditions go before those that the design was read with. */
export interface HardenRequest extends Conditions {
  readonly values: OptionValues;
  readonly language: OutputLanguage;
  readonly seed?: number;
}

interface Measure {
  readonly baseline: Baseline;
  readonly residualsOf: BuildContext['residualsOf'];
}

/** What a scheme is built for and measured against. */
export interface Prepared {
  readonly scheme: Scheme;
  readonly values: OptionValues;
  readonly language: OutputLanguage;
  readonly given: Netlist;
  /** The design as the output language holds it, so that before and after compare. */
  readonly original: Netlist;
  /** Absent where the user's RTL is kept. */
  readonly conversion?: Conversion;
  readonly baseline: Baseline;
  readonly context: BuildContext;
  /** What the result is reported with: the same, unless there is a test workload. */
  readonly report: Measure;
  readonly emit: (built: Construction, header: readonly string[]) => Delivery | Promise<Delivery>;
}

/** Refuses what cannot be done before anything is built. With `read`, Verilog output keeps the user's RTL. */
export async function prepare(
  given: Netlist,
  scheme: Scheme,
  request: HardenRequest,
  work: Work,
  read?: ReadDesign,
): Promise<Prepared> {
  const { language, seed = DEFAULT_SEED } = request;
  const values = settleOptions(scheme, request.values);
  const obstacle = scheme.obstacle(given);
  if (obstacle) throw new Refusal(`cannot harden '${given.name}': ${obstacle}`);
  const rtl = language === 'verilog' ? read?.reading.rtl : undefined;
  const emitRtl = read && rtl && rtlEmitter(read, rtl, scheme.effect);

  work.step('Measuring the original');
  const conversion = emitRtl ? undefined : await convert(given, language, []);
  const original = conversion ? withResetsOf(given, conversion.netlist) : { ...given, cells: undefined };
  const conditions: Conditions = { ...read?.conditions, ...request };
  const { workload, testWorkload } = conditions;
  const choice = await measureUnder(original, conditions, seed, work);
  const test = testWorkload && (await measureUnder(original, { ...conditions, workload: testWorkload }, seed, work));
  const { baseline, residualsOf } = choice;
  const vectors = { workload, stimulus: baseline.stimulus, testStimulus: test?.baseline.stimulus };
  const context = {
    seed,
    work,
    ...(await weightsOf(original, baseline, work)),
    ...vectors,
    residualsOf,
    keepsText: emitRtl !== undefined,
    readable: emitRtl?.readable,
    words: read?.reading.rtl && wordLevelOf.bind(null, read.reading.rtl, read.reading.sources, conversion?.nodeFor),
  };
  const emit =
    emitRtl?.emit ?? ((built: Construction, header: readonly string[]) => emitGates(built, language, header));
  return { scheme, values, language, given, original, conversion, baseline, context, report: test ?? choice, emit };
}

async function weightsOf(
  original: Netlist,
  { weighing, stimulus }: Baseline,
  work: Work,
): Promise<Pick<BuildContext, 'strikes' | 'weights' | 'severities'>> {
  const strikes = siteWeights(original, weighing);
  const { severities } = weighing;
  if (!severities) return { strikes, weights: strikes };
  const { rate, flips, harms, sampling } = await measureSusceptibility(original, stimulus, work, weighing);
  const scale = sampling.vectors / (harms?.runs ?? sampling.vectors);
  return { strikes, severities, weights: rate.map((own, node) => (flips[node] > 0 ? (scale * own) / flips[node] : 0)) };
}

async function measureUnder(original: Netlist, conditions: Conditions, seed: number, work: Work): Promise<Measure> {
  const baseline = await measureBaseline(original, seed, work, conditions);
  const measured = new WeakMap<object, Residuals>();
  const residualsOf: BuildContext['residualsOf'] = async (candidate) => {
    const { netlist, voters, claims } = candidate;
    const scope = { alarm: alarmOf(netlist, claims), flipFlops: claims.flipFlops };
    if (!measured.has(candidate))
      measured.set(candidate, await measureResiduals(baseline, netlist, voters, work, scope));
    return measured.get(candidate) as Residuals;
  };
  return { baseline, residualsOf };
}

export function withResetsOf({ inputs, syncResets }: Netlist, converted: Netlist): Netlist {
  const moved = syncResets?.map(({ input, level }) => ({ input: converted.inputs[inputs.indexOf(input)], level }));
  return moved ? { ...converted, syncResets: moved } : converted;
}
