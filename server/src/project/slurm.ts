import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import { replaceFile } from './files.ts';
import { shardFile, type ShardSet, someNumbers } from './shards.ts';

const MOST_ATTEMPTS = 3;
/** The wait between two questions to the controller grows from the first to the last. */
const POLL_MS = { first: 500, last: 15_000, growth: 1.2 };
/** A controller that is being restarted does not answer for a while. */
const MOST_SILENCES = 20;
/** On a network disk, a file that another machine wrote shows late. */
const DISK_LAG_MS = 3000;

/** In a user's environment, these would hide the job from `squeue`, or make `scancel` ask first. */
const PERSONAL_SETTING = /^(SQUEUE|SCANCEL)_/;

interface Job {
  readonly id: string;
  /** What another command needs to reach the cluster that has it. */
  readonly options: readonly string[];
}

export interface Farm {
  /** The words that start `inject`, and those that describe the campaign. They hold in the working folder. */
  readonly program: readonly string[];
  readonly words: readonly string[];
  /** Every node must see it under the same path. */
  readonly folder: string;
  readonly shards: number;
  readonly sbatchOptions: readonly string[];
  readonly tell: (news: string) => void;
  readonly showProgress: (state: string) => void;
  /** The job is cancelled with it. */
  readonly signal: AbortSignal;
}

/** Runs the missing shards as a job array, and again those that get lost, until the set is whole. */
export async function runOnSlurm(set: ShardSet, farm: Farm): Promise<void> {
  const folder = path.resolve(farm.folder);
  const script = path.join(folder, 'job.sh');
  if (set.missing.length > 0) replaceFile(script, jobScript({ ...farm, folder }));
  for (let attempt = 1; set.missing.length > 0; attempt++) {
    const { missing } = set;
    if (attempt > MOST_ATTEMPTS)
      throw new Refusal(
        `after ${MOST_ATTEMPTS} attempts these shards are missing: ${someNumbers(missing)}. ${logOf(folder, missing[0])}`,
      );
    const options = [
      '--job-name=redoubt',
      '--output=/dev/null',
      ...farm.sbatchOptions,
      '--parsable',
      `--array=${rangesOf(missing)}`,
    ];
    const job = await submit([...options, script], farm.shards);
    farm.tell(`${attempt > 1 ? 'running lost shards again as' : 'submitted'} job ${job.id}: ${rangesOf(missing)}`);
    try {
      await follow(job, set, farm);
    } catch (error) {
      await slurm('scancel', [...job.options, job.id]).catch(() => undefined);
      throw error;
    }
  }
}

async function submit(args: readonly string[], shards: number): Promise<Job> {
  const answer = await slurm('sbatch', args).catch((error: unknown) => {
    const { message } = error as Error;
    if (!/Invalid job array/i.test(message)) throw error;
    throw new Refusal(`${message}; an array needs a MaxArraySize above its ${shards} shards, so try fewer --shards`);
  });
  // A site's wrapper may print more than `ID` or `ID;CLUSTER`.
  const match = [...answer.matchAll(/^(\d+)(?:;(\S+))?\s*$/gm)].at(-1);
  if (!match) throw new Refusal(`sbatch gave no job id to follow, but ${quoted(answer.trim())}`);
  return { id: match[1], options: match.at(2) === undefined ? [] : [`--clusters=${match[2]}`] };
}

/** Each word is in single quotes, within which a shell gives no character a meaning. */
function jobScript({ program, words, folder, shards }: Farm): string {
  const inFolder = (name: string): string => `${shellWord(folder)}/"shard-$SLURM_ARRAY_TASK_ID${name}"`;
  return [
    '#!/bin/sh',
    `exec >${inFolder('.log')} 2>&1`,
    `cd ${shellWord(process.cwd())} || exit`,
    `exec ${program.map(shellWord).join(' ')} \\`,
    `  --shard "$SLURM_ARRAY_TASK_ID/${shards}" --threads "\${SLURM_CPUS_PER_TASK:-1}" -o ${inFolder(`-of-${shards}.json`)} \\`,
    `  ${words.map(shellWord).join(' ')}\n`,
  ].join('\n');
}

async function follow(job: Job, set: ShardSet, { folder, shards, showProgress, signal }: Farm): Promise<void> {
  const collect = (): void => {
    for (const file of set.missing.map((index) => shardFile(folder, { index, of: shards })))
      if (fs.existsSync(file)) set.add(file);
  };
  for (let [wait, silences] = [POLL_MS.first, 0]; ; wait = Math.min(POLL_MS.last, wait * POLL_MS.growth)) {
    await delay(wait, undefined, { signal });
    const states = await statesOf(job).catch((error: unknown) =>
      ++silences > MOST_SILENCES ? Promise.reject(error as Error) : undefined,
    );
    if (states) silences = 0;
    collect();
    if (set.missing.length === 0) return;
    if (states?.length === 0) break;
    const running = states?.filter((state) => state === 'RUNNING').length ?? 0;
    showProgress(`${shards - set.missing.length} of ${shards} shards done, ${running} running`);
  }
  await delay(DISK_LAG_MS, undefined, { signal });
  collect();
}

/** Those of the tasks that have not ended. The controller forgets a job some minutes after its last. */
async function statesOf({ id, options }: Job): Promise<string[]> {
  const listing = await slurm('squeue', [
    ...options,
    '--all',
    '--noheader',
    '--array',
    '--format=%T',
    `--jobs=${id}`,
  ]).catch((error: unknown) =>
    /Invalid job id/i.test((error as Error).message) ? '' : Promise.reject(error as Error),
  );
  // With --clusters, a line names the cluster.
  return listing.split('\n').filter((line) => /^\w+$/.test(line));
}

function slurm(program: string, args: readonly string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !PERSONAL_SETTING.test(name)));
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT')
        reject(new Refusal(`--slurm needs Slurm's ${program}, which is not on the PATH`));
      else reject(new Refusal(`${program} failed: ${stderr.trim().split('\n').join('; ') || error.message}`));
    });
  });
}

function logOf(folder: string, index: number): string {
  const file = path.join(folder, `shard-${index}.log`);
  if (!fs.existsSync(file)) return `The first left no log; can the nodes write to ${folder}?`;
  const last = fs.readFileSync(file, 'utf8').trim().split('\n').at(-1);
  return last ? `${file} ends: ${last}` : `${file} is empty, as after a cancellation or a limit on time or memory`;
}

/** Such as `1-4,7`. */
function rangesOf(numbers: readonly number[]): string {
  const all = new Set(numbers);
  const [firsts, lasts] = [-1, 1].map((step) => numbers.filter((number) => !all.has(number + step)));
  return firsts.map((first, at) => (first === lasts[at] ? first : `${first}-${lasts[at]}`)).join(',');
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
