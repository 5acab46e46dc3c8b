import { Command } from 'commander';
import { shardFilesIn, ShardSet } from '../project/shards.ts';
import { campaignJson, type CampaignResult, campaignText } from '../report/campaign.ts';
import { formatOption, rowsOption } from './common.ts';
import { Exit, type Format, printResult } from './terminal.ts';

export interface ReportOptions {
  readonly format: Format;
  readonly rows: number | 'all';
}

export function mergeCommand(): Command {
  return new Command('merge')
    .description("add up the shards of a campaign, and report as 'inject' does")
    .argument('<shards...>', 'their files, or folders with them')
    .addOption(rowsOption())
    .addOption(formatOption())
    .action((given: string[], options: ReportOptions) => {
      const set = new ShardSet();
      for (const file of given.flatMap(shardFilesIn)) set.add(file);
      process.exitCode = printCampaign(set.merged(), options);
    });
}

export function printCampaign(result: CampaignResult, { format, rows }: ReportOptions): Exit {
  printResult(format, {
    text: () => campaignText(result, rows === 'all' ? Infinity : rows),
    json: () => campaignJson(result),
  });
  return Exit.done;
}
