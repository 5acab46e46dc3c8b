// Runs `redoubt verify` on a mutant, and holds its answer against the truth.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fromDist } from '../../../scripts/build/paths.mjs';
import { replayFlaws } from './replay.mjs';

const EXIT_STATUS = { proved: 0, refuted: 1, undecided: 3 };
/** The verdicts that set the overall one, and the kinds of failure that show each. */
const CLAIMS = { equivalence: ['equivalence'], singleUpset: ['upset', 'transient'], noFalseAlarm: ['false-alarm'] };

/** Leaves the two designs and the command in the folder. Gives the `report`, or else what was said in a `crash`. */
export function verified({ extension, text, originalText, top, alarm, latency, faults }, folder, timeLimit) {
  const [file, original] = ['mutant', 'original'].map((name) => `${name}.${extension}`);
  const args = ['verify', file, '--against', original, '--faults', faults, '--time-limit', String(timeLimit)];
  if (top) args.push('--top', top, '--against-top', top);
  if (alarm) args.push('--alarm', alarm, '--latency', String(latency));
  fs.mkdirSync(folder, { recursive: true });
  const files = { [file]: text, [original]: originalText, command: `redoubt ${args.join(' ')}\n` };
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), content);

  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    [fromDist('redoubt.mjs'), ...args, '--format', 'json'],
    { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 30, timeout: 4000 * timeLimit, killSignal: 'SIGKILL' },
  );
  const seconds = (performance.now() - start) / 1000;
  if (error || !stdout.startsWith('{')) return { seconds, crash: `exit ${status}: ${error?.message ?? stderr.trim()}` };
  return { seconds, status, report: JSON.parse(stdout) };
}

/** The verdicts that the report must have. A design with an alarm claims to detect, and not to recover. */
export const questionsOf = ({ alarm }) => ['equivalence', 'singleUpset', alarm ? 'noFalseAlarm' : 'recovery'];

/** Sentences on what is `wrong` and on each `unreplayed` failure, and the verdicts that are `undecided`. */
export function judge(mutant, truth, { report, status }) {
  const questions = [...new Set([...questionsOf(mutant), ...(report.recovery ? ['recovery'] : [])])];
  const undecided = questions.filter((question) => report[question] === 'undecided');
  const wrong = questions
    .filter((question) => truth[question] && !undecided.includes(question) && report[question] !== truth[question])
    .map((question) => `${question} is ${report[question]}, and should be ${truth[question]}`);
  if (report.recovery === 'proved' && truth.recovery === 'proved' && report.recoveryCycles !== truth.recoveryCycles)
    wrong.push(`recoveryCycles is ${report.recoveryCycles}, and should be ${truth.recoveryCycles}`);

  const claims = Object.keys(CLAIMS).map((claim) => report[claim]);
  const verdict = ['refuted', 'undecided'].find((worst) => claims.includes(worst)) ?? 'proved';
  if (report.verdict !== verdict || status !== EXIT_STATUS[verdict])
    wrong.push(`the verdict is ${report.verdict} with exit ${status}, though its parts make it ${verdict}`);
  for (const [claim, kinds] of Object.entries(CLAIMS))
    if ((report[claim] === 'refuted') !== report.failures.some(({ kind }) => kinds.includes(kind)))
      wrong.push(`${claim} is ${report[claim]}, and the list of failures says otherwise`);

  return { wrong, undecided, unreplayed: replayFlaws(mutant, report.failures) };
}
