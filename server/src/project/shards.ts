import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { added, type Tally } from '../analysis/campaign/campaign.ts';
import type { Campaign } from '../analysis/campaign/runs.ts';
import { decodeText } from '../formats/decode.ts';
import { Refusal } from '../netlist/problem.ts';
import type { CampaignSummary } from '../report/campaign-summary.ts';
import type { CampaignResult } from '../report/campaign.ts';
import { explained, replaceFile } from './files.ts';

const FORMAT = 'redoubt-shard';
const VERSION = 1;
const NAME = /^shard-\d+-of-\d+\.json$/;
const NUMBERS_SHOWN = 10;

/** The `index`th of `of` shards, from 1, has every `of`th run of a campaign. */
export interface ShardPlace {
  readonly index: number;
  readonly of: number;
}

export interface Shard extends ShardPlace, CampaignResult {
  /** From `digestOf`. */
  readonly campaign: string;
}

interface Stored extends Omit<Shard, 'tally'> {
  readonly format: string;
  readonly version: number;
  readonly tally: Omit<Tally, 'counts' | 'firstFailure'> & Record<'counts' | 'firstFailure', number[]>;
}

/** The same for two campaigns only if they strike the same logic with the same faults. Where the files lie has no say. */
export function digestOf({ netlist, rules, timing }: Campaign, { options, sites }: CampaignSummary): string {
  const { kind, fanins, faninStart, inputs, outputs, flipFlops } = netlist;
  const stimulus =
    timing.type === 'random'
      ? [timing.seed, timing.chances, [...timing.resets]]
      : [timing.trace.id, Array.from(timing.cycles)];
  const logic = [...[kind, fanins, faninStart].map((numbers) => Array.from(numbers)), inputs, outputs, flipFlops];
  return hashOf([logic, sites.map(({ name }) => name), options, rules.outputs, timing.runs, stimulus]);
}

export function shardFile(folder: string, { index, of }: ShardPlace): string {
  return path.join(folder, `shard-${index}-of-${of}.json`);
}

/** The file is either whole or not there. */
export function writeShard(file: string, { campaign, index, of, summary, tally }: Shard): void {
  const plain = { ...tally, counts: Array.from(tally.counts), firstFailure: Array.from(tally.firstFailure) };
  const stored: Stored = { format: FORMAT, version: VERSION, campaign, index, of, summary, tally: plain };
  replaceFile(file, `${JSON.stringify({ ...stored, checksum: hashOf(stored) })}\n`);
}

export function readShard(file: string): Shard {
  const text = explained(`read ${file}`, () => decodeText(fs.readFileSync(file)));
  let found: Partial<Stored & { checksum: string }> | null;
  try {
    found = JSON.parse(text) as typeof found;
  } catch {
    throw new Refusal(
      text.includes(FORMAT) || text.trim() === '' ? damaged(file) : `${file} is no shard of a campaign`,
    );
  }
  if (found?.format !== FORMAT) throw new Refusal(`${file} is no shard of a campaign`);
  if (typeof found.version === 'number' && found.version > VERSION)
    throw new Refusal(`${file} is a shard of version ${found.version}, which needs a newer Redoubt`);
  const { checksum, ...stored } = found as Stored & { checksum?: string };
  if (!hasChecksum(stored, checksum)) throw new Refusal(damaged(file));
  const { counts, firstFailure } = stored.tally;
  return {
    ...stored,
    tally: { ...stored.tally, counts: Uint32Array.from(counts), firstFailure: Uint32Array.from(firstFailure) },
  };
}

/** A folder stands for the shards in it. */
export function shardFilesIn(given: string): string[] {
  if (!fs.statSync(given, { throwIfNoEntry: false })?.isDirectory()) return [given];
  const names = explained(`read ${given}`, () => fs.readdirSync(given)).filter((name) => NAME.test(name));
  return names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).map((name) => path.join(given, name));
}

/** What the shards of one campaign agree on. `name` is that of a shard that has it, or of the campaign. */
export type Kin = Pick<Shard, 'campaign' | 'of' | 'summary'> & { readonly name: string };

/** Adds up shards as they come, and refuses by name any that does not belong. */
export class ShardSet {
  private readonly files = new Map<number, string>();
  private tally?: Tally;

  /** Without `kin`, the first shard says which campaign it is. */
  constructor(private kin?: Kin) {}

  get missing(): number[] {
    return Array.from({ length: this.kin?.of ?? 0 }, (_, at) => at + 1).filter((index) => !this.files.has(index));
  }

  add(file: string): void {
    const shard = readShard(file);
    const kin = (this.kin ??= { ...shard, name: file });
    if (shard.campaign !== kin.campaign)
      throw new Refusal(`${file} ${differenceOf(shard.summary, kin.summary)} than ${kin.name}`);
    if (shard.of !== kin.of) throw new Refusal(`${file} is one of ${shard.of} shards, but ${kin.name} has ${kin.of}`);
    const twin = this.files.get(shard.index);
    if (twin !== undefined) throw new Refusal(`${file} is shard ${shard.index} again, after ${twin}`);
    this.files.set(shard.index, file);
    this.tally = this.tally ? added(this.tally, shard.tally) : shard.tally;
  }

  merged(): CampaignResult {
    const { kin, tally, missing } = this;
    if (!kin || (!tally && missing.length === 0)) throw new Refusal('there are no shards to merge');
    if (!tally || missing.length > 0)
      throw new Refusal(`of ${kin.of} shards, these are missing: ${someNumbers(missing)}`);
    return { summary: kin.summary, tally };
  }
}

export function someNumbers(numbers: readonly number[]): string {
  return (
    numbers.slice(0, NUMBERS_SHOWN).join(', ') +
    (numbers.length > NUMBERS_SHOWN ? ` and ${numbers.length - NUMBERS_SHOWN} more` : '')
  );
}

function differenceOf(a: CampaignSummary, b: CampaignSummary): string {
  const differ = (part: (summary: CampaignSummary) => unknown): boolean => hashOf(part(a)) !== hashOf(part(b));
  if (differ(({ design }) => design)) return `is of another design ('${a.design.top}')`;
  if (differ(({ options, sampling: { runs, seed } }) => [options, runs, seed])) return 'has other options';
  return 'is of another version of the design or its workload';
}

function hasChecksum(stored: Stored, checksum?: string): boolean {
  try {
    return checksum === hashOf(stored);
  } catch (error) {
    // It is nested too deep to be one of ours.
    if (error instanceof RangeError) return false;
    throw error;
  }
}

function damaged(file: string): string {
  return `${file} is damaged; delete it, and run that shard again`;
}

/** The order of keys has no say, since tools that pass JSON on may change it. */
function hashOf(value: unknown): string {
  const sorted = (_key: string, part: unknown): unknown =>
    part !== null && typeof part === 'object' && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}
