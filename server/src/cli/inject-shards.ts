import type { Command } from 'commander';
import { runCampaign } from '../analysis/campaign/campaign.ts';
import { Refusal } from '../netlist/problem.ts';
import { makeFolder } from '../project/files.ts';
import {
  digestOf,
  readShard,
  shardFile,
  shardFilesIn,
  type ShardPlace,
  ShardSet,
  writeShard,
} from '../project/shards.ts';
import { runOnSlurm } from '../project/slurm.ts';
import { JSON_SCHEMA } from '../report/design.ts';
import { count } from '../report/wording.ts';
import { plainName } from '../verilog/identifiers.ts';
import type { InjectJob, InjectOptions } from './inject.ts';
import { printCampaign } from './merge.ts';
import { Exit, printMessage, printResult, showProgress } from './terminal.ts';

const DEFAULT_SHARDS = 16;
/** The options that say where and how a campaign runs, and not what it is. */
const NOT_FOR_TASKS = ['slurm', 'sbatch', 'folder', 'shards', 'threads', 'format', 'rows'];
/** As a shell reports a program that Ctrl-C has ended. */
const INTERRUPTED = 130;

async function runShard({ campaign, summary, work }: InjectJob, place: ShardPlace, file: string): Promise<number> {
  const tally = await runCampaign(campaign, work, place.index - 1, place.of);
  writeShard(file, { ...place, campaign: digestOf(campaign, summary), summary, tally });
  return tally.runs;
}

export async function runOneShard(
  job: InjectJob,
  place: ShardPlace,
  output: string,
  { format }: InjectOptions,
): Promise<Exit> {
  const runs = await runShard(job, place, output);
  printResult(format, {
    text: () => [`Wrote ${output}: shard ${place.index} of ${place.of}, with ${count(runs, 'run')} for each fault`],
    json: () => ({ schema: JSON_SCHEMA, shard: place.index, of: place.of, runs, output }),
  });
  return Exit.done;
}

/** Runs the shards that a folder lacks, here or on Slurm. */
export async function runInShards(job: InjectJob, options: InjectOptions, command: Command): Promise<Exit> {
  const { campaign, summary } = job;
  const { folder = `${plainName(summary.design.top)}.shards` } = options;
  makeFolder(folder);
  const files = shardFilesIn(folder);
  const of =
    options.shards ?? (files.length > 0 ? readShard(files[0]).of : Math.min(DEFAULT_SHARDS, campaign.timing.runs));
  const set = new ShardSet({ campaign: digestOf(campaign, summary), of, summary, name: 'this campaign' });
  for (const file of files) set.add(file);
  if (files.length > 0) printMessage(`${folder} has ${files.length} of ${count(of, 'shard')} already`);
  if (options.slurm) await onSlurm(set, { folder, shards: of }, options, command);
  for (const index of set.missing) {
    job.work.step(`Shard ${index} of ${of}`);
    await runShard(job, { index, of }, shardFile(folder, { index, of }));
    set.add(shardFile(folder, { index, of }));
  }
  return printCampaign(set.merged(), options);
}

async function onSlurm(
  set: ShardSet,
  place: { folder: string; shards: number },
  options: InjectOptions,
  command: Command,
): Promise<void> {
  if (options.workload?.startsWith('/dev/'))
    throw new Refusal('each task reads the workload again, so with --slurm it must be a file');
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await runOnSlurm(set, {
      ...place,
      program: [process.execPath, process.argv[1], command.name()],
      words: [...wordsOf(command), '--', ...command.args],
      sbatchOptions: options.sbatch ?? [],
      tell: printMessage,
      showProgress,
      signal: interruption.signal,
    });
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    printMessage('the job is cancelled; the same command goes on from the shards that have ended');
    process.exit(INTERRUPTED);
  }
}

/** The options that the user gave, spelt again. */
function wordsOf(command: Command): string[] {
  return command.options.flatMap((option) => {
    const key = option.attributeName();
    if (command.getOptionValueSource(key) !== 'cli' || NOT_FOR_TASKS.includes(key)) return [];
    const values = [command.getOptionValue(key) as string | number | boolean | string[]].flat();
    return values.map((value) => (value === true ? `${option.long}` : `${option.long}=${value}`));
  });
}
