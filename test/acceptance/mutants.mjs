// Judges `redoubt verify` on seeded mutants of hardened designs, by oracles that share no code with it.
//
//   node test/acceptance/mutants.mjs [PATTERN] [--seed N] [--time-limit SECONDS] [--resume] [--both-oracles] [--truth-only]
//
// PATTERN is a regular expression for names such as b10/block/7. It fails on a wrong verdict, a counterexample that
// does not replay, a crash, or more than 2 % undecided. The files of each such mutant are kept, and so is the truth:
// in ~/.cache/redoubt-mutants, or the folder that REDOUBT_MUTANTS names. With --resume, so are the answers of this build.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { judged, printTable, quantile, rounded } from '../../bench/measure.mjs';
import { fromDist } from '../../scripts/build/paths.mjs';
import { cached, digest, workFolder } from './mutants/cache.mjs';
import { judge, questionsOf, verified } from './mutants/judge.mjs';
import { population } from './mutants/population.mjs';
import { truthOf } from './mutants/truth.mjs';

const LEAST_MUTANTS = 500;
const MOST_UNDECIDED = 0.02;
const SLOW_SECONDS = 10;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    'time-limit': { type: 'string', default: '60' },
    resume: { type: 'boolean', default: false },
    'both-oracles': { type: 'boolean', default: false },
    'truth-only': { type: 'boolean', default: false },
  },
});

const scripts = fs.readdirSync(fromDist('.')).filter((name) => name.endsWith('.mjs'));
const BUILD = digest(scripts.sort().map((name) => fs.readFileSync(fromDist(name), 'utf8')));

function examine(mutant) {
  const { name, design, technique, edits, faults } = mutant;
  const say = (remark) =>
    console.log(`${name} (${edits.map(({ kind, place }) => `${kind}: ${place}`).join('; ')}): ${remark}`);
  const truth = truthOf(mutant, options['both-oracles']);
  const unknown = questionsOf(mutant).filter((question) => !truth[question]);
  if (unknown.length > 0) say(`no truth for ${unknown.join(', ')}`);
  const known = { design, technique, edits, faults, truth, hasTruth: unknown.length === 0 };
  const result = { ...known, wrong: [], undecided: [], unreplayed: [], traces: 0 };
  if (options['truth-only']) return result;

  const folder = path.join(workFolder(), `seed-${options.seed}`, name);
  const timeLimit = Number(options['time-limit']);
  const verify = () => verified(mutant, folder, timeLimit);
  const question = [mutant.text, mutant.originalText, faults, mutant.alarm, mutant.latency, timeLimit];
  const run = options.resume ? cached([BUILD, question], verify) : verify();
  if (run.crash) result.wrong.push(run.crash);
  else Object.assign(result, judge(mutant, truth, run), { traces: run.report.failures.length });
  const remarks = [...result.wrong, ...result.unreplayed, ...result.undecided.map((part) => `${part} is undecided`)];
  if (run.seconds > SLOW_SECONDS) remarks.push(`it took ${rounded(run.seconds)} s`);
  if (remarks.length > 0) say([...remarks, `see ${folder}`].join('\n  '));
  else fs.rmSync(folder, { recursive: true, force: true });
  return { ...result, seconds: run.seconds };
}

const count = (results, holds) => results.filter(holds).length;
const total = (results, amountOf) => results.reduce((sum, result) => sum + amountOf(result), 0);
const isUndecided = ({ undecided }) => undecided.length > 0;

function rowOf(label, results) {
  const split = (question) =>
    ['proved', 'refuted'].map((verdict) => count(results, ({ truth }) => truth[question] === verdict)).join(' / ');
  return {
    '': label,
    Mutants: results.length,
    Transients: count(results, ({ faults }) => faults === 'both'),
    Equivalence: split('equivalence'),
    'Single upset': split('singleUpset'),
    'No false alarm': split('noFalseAlarm'),
    Recovery: split('recovery'),
    Wrong: count(results, ({ wrong }) => wrong.length > 0),
    Undecided: count(results, isUndecided),
  };
}

function printBy(what, results, labelsOf) {
  const labels = [...new Set(results.flatMap(labelsOf))];
  const rows = labels.map((label) =>
    rowOf(
      label,
      results.filter((result) => labelsOf(result).includes(label)),
    ),
  );
  printTable(`By ${what}; the truth as proved / refuted`, [...rows, rowOf('all', results)]);
}

function printSummary(results, counted) {
  const answers = results.flatMap(({ truth }) => Object.values(truth.from));
  const figures = {
    'Mutants with a truth': judged(counted.length, positionals.length > 0 || counted.length >= LEAST_MUTANTS),
    'Mutants without': results.length - counted.length,
    'Answers by search / ABC / both': ['search', 'abc', 'both']
      .map((by) => count(answers, (from) => from === by))
      .join(' / '),
  };
  if (!options['truth-only']) {
    const [wrong, unreplayed] = ['wrong', 'unreplayed'].map((list) => total(results, (result) => result[list].length));
    const undecided = count(counted, isUndecided) / counted.length;
    const seconds = results.map((result) => result.seconds);
    Object.assign(figures, {
      'Wrong verdicts and crashes': judged(wrong, wrong === 0),
      'Undecided in any part, %': judged(100 * undecided, undecided <= MOST_UNDECIDED),
      Counterexamples: total(results, ({ traces }) => traces),
      'Of those, not replayed by Icarus': judged(unreplayed, unreplayed === 0),
      'Seconds of verify, median / most': [0.5, 1].map((share) => rounded(quantile(seconds, share))).join(' / '),
    });
  }
  printTable(
    'In all',
    Object.entries(figures).map(([Figure, Value]) => ({ Figure, Value })),
  );
}

const pattern = new RegExp(positionals[0] ?? '');
const results = Array.from(
  population(options.seed, (name) => pattern.test(name)),
  examine,
);
if (results.length === 0) throw new Error(`No mutant has a name that matches ${pattern}`);
const counted = results.filter(({ hasTruth }) => hasTruth);
printBy('design', counted, ({ design }) => [design]);
printBy('technique', counted, ({ technique }) => [technique]);
printBy('mutation', counted, ({ edits }) => edits.map(({ kind }) => kind));
printSummary(results, counted);
