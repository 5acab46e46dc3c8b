import { Command, InvalidArgumentError, Option } from 'commander';
import {
  campaignOf,
  type CampaignOptions,
  DEFAULT_CYCLES,
  DEFAULT_RUNS,
  MOST_CYCLES,
  MOST_RUNS,
  runCampaign,
} from '../analysis/campaign/campaign.ts';
import { FAULT_KINDS } from '../analysis/campaign/faults.ts';
import type { Campaign } from '../analysis/campaign/runs.ts';
import type { Work } from '../engines/work.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isSameFile } from '../project/files.ts';
import type { ShardPlace } from '../project/shards.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { type CampaignSummary, summariseCampaign } from '../report/campaign-summary.ts';
import {
  collect,
  type CommonOptions,
  openDesign,
  rowsOption,
  wholeNumber,
  wholeNumberOrAll,
  withCommonOptions,
  workFor,
} from './common.ts';
import { replayRun } from './inject-replay.ts';
import { runInShards, runOneShard } from './inject-shards.ts';
import { printCampaign, type ReportOptions } from './merge.ts';
import { Exit } from './terminal.ts';

const MOST_SHARDS = 100_000;
const MOST_BURST = 64;
const MOST_LATENCY = 1024;

export interface InjectOptions extends Omit<CampaignOptions, 'workload' | 'seed'>, CommonOptions, ReportOptions {
  readonly output?: string;
  readonly replay?: string;
  readonly run?: number;
  readonly shard?: ShardPlace;
  readonly folder?: string;
  readonly shards?: number;
  readonly slurm?: boolean;
  readonly sbatch?: readonly string[];
}

export interface InjectJob {
  readonly campaign: Campaign;
  readonly summary: CampaignSummary;
  readonly work: Work;
}

/** Each option, and those of which it needs one. */
const NEEDS: readonly (readonly [keyof InjectOptions, ...(keyof InjectOptions)[]])[] = [
  ['output', 'replay', 'shard'],
  ['replay', 'output'],
  ['shard', 'output'],
  ['run', 'replay'],
  ['shards', 'folder', 'slurm'],
  ['sbatch', 'slurm'],
];

export function injectCommand(): Command {
  const command = new Command('inject')
    .description('follow faults over many cycles, and say how often each makes an output wrong')
    .addOption(
      new Option(
        '--faults <kind>',
        'upsets of flip-flops (the default), transients in gates, both, or stuck-at faults',
      ).choices(FAULT_KINDS),
    )
    .option('--burst <n>', 'an upset inverts so many neighbouring bits of a register', wholeNumber(1, MOST_BURST))
    .option(
      '--runs <n|all>',
      `runs for each fault; all takes each cycle of a trace (default: ${DEFAULT_RUNS})`,
      wholeNumberOrAll(MOST_RUNS),
    )
    .option(
      '--cycles <n>',
      `cycles for which a fault is followed (default: ${DEFAULT_CYCLES})`,
      wholeNumber(1, MOST_CYCLES),
    )
    .option('--alarm <net[=level]>', 'an output or net that says there is an error')
    .option('--two-rail', 'the alarm is a pair whose bits are equal on an error')
    .option('--latency <n>', 'the alarm may come so many cycles after a wrong output', wholeNumber(0, MOST_LATENCY))
    .addOption(
      new Option('--replay <site>', 'write the waves of its first failing run to a VCD').conflicts([
        'shard',
        'folder',
        'slurm',
      ]),
    )
    .option('--run <n>', 'replay this run instead', wholeNumber(1, MOST_RUNS))
    .option('-o, --output <file>', 'the VCD or the shard to write')
    .addOption(rowsOption())
    .optionsGroup('Long campaigns:')
    .addOption(
      new Option('--shard <i/n>', "run one of n shards, for 'redoubt merge'")
        .argParser(shardPlace)
        .conflicts(['folder', 'slurm']),
    )
    .option('--folder <folder>', 'keep shards here as they end, and run only those that are missing')
    .option('--shards <n>', 'how many (default: as in the folder, or else 16)', wholeNumber(1, MOST_SHARDS))
    .option('--slurm', 'run them as a job array, and merge them (default folder: <top>.shards)')
    .option('--sbatch <option>', 'one more option for sbatch, as in --sbatch=--time=30', collect);
  return withCommonOptions(command).action(async (files: string[], options: InjectOptions) => {
    process.exitCode = await run(files, options, command);
  });
}

function shardPlace(text: string): ShardPlace {
  const [index, of] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > of || of > MOST_SHARDS)
    throw new InvalidArgumentError(`Give I/N, with I from 1 to N, and N up to ${MOST_SHARDS}.`);
  return { index, of };
}

async function run(files: readonly string[], options: InjectOptions, command: Command): Promise<Exit> {
  for (const [given, ...wanted] of NEEDS)
    if (options[given] !== undefined && wanted.every((other) => options[other] === undefined))
      throw new Refusal(`--${given} needs ${wanted.map((other) => `--${other}`).join(' or ')}`);
  const { output, replay, shard, folder, slurm } = options;
  const { design, conditions, request } = await openDesign(files, { ...options, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  if (output !== undefined) {
    const inputs = [
      ...design.sources.map(({ path }) => path),
      ...(request.spec.workload ? [request.spec.workload] : []),
    ];
    if (inputs.some((input) => isSameFile(input, output)))
      throw new Refusal(`${output} is an input; give -o another file`);
    checkWritable(output);
  }
  const asked = { ...options, workload: conditions.workload };
  const campaign = campaignOf(design.netlist, asked);
  const job = { campaign, summary: summariseCampaign(design, campaign, asked), work: workFor(options) };
  if (replay !== undefined) return replayRun(job, replay, output as string, options);
  if (shard) return runOneShard(job, shard, output as string, options);
  if (folder !== undefined || slurm) return runInShards(job, options, command);
  job.work.step('Injecting faults');
  return printCampaign({ summary: job.summary, tally: await runCampaign(campaign, job.work) }, options);
}
