import { Command, InvalidArgumentError, Option } from 'commander';
import { watchedAlarm } from '../analysis/campaign/alarm.ts';
import { DEFAULT_CYCLES, MOST_CYCLES, MOST_RUNS } from '../analysis/campaign/campaign.ts';
import { FIT_STEP, FIT_VECTORS, measureFit, MOST_CHARGE } from '../analysis/fit/fit.ts';
import { fewestFor, orderOfEndpoints, orderOfGates } from '../analysis/fit/hardening-order.ts';
import { MAX_VECTORS, type SamplingOptions } from '../analysis/sampling.ts';
import { fitOfUpsetsPerDay, GENERIC } from '../analysis/technology.ts';
import { Refusal } from '../netlist/problem.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { type Elements, fitJson, type FitReport, fitText } from '../report/fit.ts';
import {
  type CommonOptions,
  openDesign,
  rowsOption,
  stateOption,
  wholeNumber,
  wholeNumberOrAll,
  withCommonOptions,
  workFor,
} from './common.ts';
import { Exit, printResult } from './terminal.ts';

interface Options extends CommonOptions, Pick<SamplingOptions, 'vectors' | 'state'> {
  readonly upsetsPerBitDay?: number;
  readonly period?: number;
  readonly step?: number;
  readonly mostCharge?: number;
  readonly runs?: number;
  readonly cycles?: number;
  readonly alarm?: string;
  readonly systemMasking: boolean;
  readonly multi?: 'assume-fail' | 'simulate';
  readonly targetFit?: number;
  readonly by?: Elements;
  readonly rows: number | 'all';
}

function amount(isZeroAllowed: boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!(value < Infinity && (value > 0 || (isZeroAllowed && value === 0))))
      throw new InvalidArgumentError(
        `Give a number ${isZeroAllowed ? 'of 0 or more' : 'above 0'}, such as 2.5 or 1e-7.`,
      );
    return value;
  };
}

export function fitCommand(): Command {
  const command = new Command('fit')
    .description('give the failures per billion hours, where they come from, and what to harden for a target')
    .option(
      '--upsets-per-bit-day <rate>',
      'the upset rate of a flip-flop; without --technology, gates are left out',
      amount(false),
    )
    .option(
      '--period <ps>',
      "the clock period (default: the technology's, or the longest path and a tenth)",
      amount(false),
    )
    .option('--target-fit <fit>', 'list the fewest gates or flip-flops whose hardening meets it', amount(true))
    .addOption(new Option('--by <what>', 'what to harden for the target (default: flops)').choices(['gates', 'flops']))
    .option(
      '--vectors <n|all>',
      `vectors for the transients (default: ${FIT_VECTORS}, or fewer if that is slow)`,
      wholeNumberOrAll(MAX_VECTORS),
    )
    .addOption(stateOption())
    .option('--step <ps>', `the grain of time (default: ${FIT_STEP})`, amount(false))
    .option('--most-charge <fC>', `larger charges never come (default: ${MOST_CHARGE})`, amount(false))
    .option('--runs <n>', 'runs for each flip-flop (default: by the size of the design)', wholeNumber(1, MOST_RUNS))
    .option(
      '--cycles <n>',
      `cycles for which an upset is followed (default: ${DEFAULT_CYCLES})`,
      wholeNumber(1, MOST_CYCLES),
    )
    .option('--alarm <output>', 'an upset that raises it in time is no failure')
    .option('--no-system-masking', 'take every upset for a failure')
    .addOption(
      new Option(
        '--multi <how>',
        'upsets of several flip-flops always fail (the default), or are followed too',
      ).choices(['assume-fail', 'simulate']),
    )
    .addOption(rowsOption());
  return withCommonOptions(command).action(async (files: string[], options: Options) => {
    process.exitCode = await run(files, options);
  });
}

async function run(files: readonly string[], options: Options): Promise<Exit> {
  const { upsetsPerBitDay, targetFit, rows } = options;
  if (options.by && targetFit === undefined) throw new Refusal('--by needs --target-fit');
  const { design, conditions } = await openDesign(files, { ...options, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  const { netlist } = design;
  if (options.profile ?? options.number)
    throw new Refusal('fit has a model of its own, so it takes no --profile or --number');
  const given = conditions.technology ?? GENERIC;
  const countsOnlyUpsets = upsetsPerBitDay !== undefined && !conditions.technology;
  if (countsOnlyUpsets && netlist.flipFlops.length === 0)
    throw new Refusal(
      `'${netlist.name}' has no flip-flops, so upsets per bit say nothing of it; its gates need --technology`,
    );
  const technology = {
    ...given,
    period: options.period ?? given.period,
    flipFlopFit: upsetsPerBitDay === undefined ? given.flipFlopFit : fitOfUpsetsPerDay(upsetsPerBitDay),
  };
  const fit = await measureFit(
    netlist,
    {
      ...options,
      technology,
      countsOnlyUpsets,
      workload: conditions.workload,
      alarm: options.alarm === undefined ? undefined : watchedAlarm(netlist, options.alarm),
      isUnmasked: !options.systemMasking,
      simulatesSets: options.multi === 'simulate',
    },
    workFor(options),
  );
  const orders = { gates: orderOfGates(fit), flops: orderOfEndpoints(fit) };
  const { by = netlist.flipFlops.length > 0 ? 'flops' : 'gates' } = options;
  const target =
    targetFit === undefined ? undefined : { fit: targetFit, by, elements: fewestFor(orders[by], targetFit) };
  const report: FitReport = {
    fit,
    technology,
    isCalibrated: countsOnlyUpsets || technology.calibrated,
    orders,
    target,
  };
  printResult(options.format, {
    text: () => fitText(design, report, rows === 'all' ? Infinity : rows),
    json: () => fitJson(design, report),
  });
  return target && !target.elements ? Exit.refuted : Exit.done;
}
