import { NO_RUN, runCampaign } from '../analysis/campaign/campaign.ts';
import type { Outcome } from '../analysis/campaign/follow.ts';
import { replay } from '../analysis/campaign/replay.ts';
import { quoted } from '../formats/words.ts';
import { writeVcd } from '../formats/write-vcd.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { replaceFile } from '../project/files.ts';
import { JSON_SCHEMA } from '../report/design.ts';
import { count, sentence } from '../report/wording.ts';
import type { InjectJob, InjectOptions } from './inject.ts';
import { Exit, printResult } from './terminal.ts';

const ENDINGS: Record<Outcome, string> = {
  failed: 'an output has gone wrong, with no alarm in time,',
  masked: 'it has died out',
  latent: 'it is still in the state',
  detected: 'it has raised the alarm',
};

export async function replayRun(
  { campaign, summary, work }: InjectJob,
  name: string,
  output: string,
  options: InjectOptions,
): Promise<Exit> {
  const { netlist, timing } = campaign;
  const faults = campaign.faults.filter(({ site }) => netlist.names[site] === name);
  if (faults.length === 0) {
    const bit = summary.sites.find((site) => site.name.startsWith(`${name}[`));
    throw new Refusal(
      `--replay: ${quoted(name)} is no site of this campaign${bit ? `; name one bit, as in ${quoted(bit.name)}` : ''}`,
    );
  }
  if ((options.run ?? 1) > timing.runs) throw new Refusal(`--run: the campaign has ${count(timing.runs, 'run')}`);
  const run =
    options.run === undefined
      ? Math.min(...(await runCampaign({ ...campaign, faults }, work)).firstFailure)
      : options.run - 1;
  if (run === NO_RUN)
    throw new Refusal(`${quoted(name)} fails in none of ${count(timing.runs, 'run')}; --run picks one all the same`);

  // Of a site's two stuck values, one that fails.
  const replays = faults.map((fault) => ({ fault, ...replay(campaign, fault, run) }));
  const { fault, outcome, struck, ended, waves } = replays.find((one) => one.outcome === 'failed') ?? replays[0];
  const stuckAt = fault.value === 'flipped' ? undefined : fault.value;
  const names = fault.nodes.map((node) => quoted(netlist.names[node])).join(', ');
  const story = `in run ${run + 1}, the fault ${stuckAt === undefined ? `inverts ${names} in` : `holds ${names} at ${stuckAt} from`} cycle ${struck}, and ${ENDINGS[outcome]} by cycle ${ended}`;
  replaceFile(
    output,
    writeVcd({ ...waves, comment: `Redoubt ${VERSION}, ${netlist.name}: ${story}. A cycle is 10 ns.` }),
  );
  printResult(options.format, {
    text: () => [sentence(story), `Wrote ${output}`],
    json: () => ({ schema: JSON_SCHEMA, site: name, run: run + 1, stuckAt, outcome, struck, ended, output }),
  });
  return Exit.done;
}
