// Tables gated protection beside always-on for the FIFO, on fresh runs. Arguments name the cases to run.
// It fails if gating is behind in some case or ahead in none, or if striking the written design disagrees.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt } from '../../bench/measure.mjs';
import { fromRoot } from '../../scripts/build/paths.mjs';

const FIFO = fromRoot('test/cases/registers/packet_fifo.v');
const POWER = 20;
/** Another seed than that of either campaign of the scheme. */
const REPLAY = ['--runs', '4096', '--seed', '99'];
const MOST_DISAGREEMENT = 0.04;

/** Verilog output keeps the RTL, with an enable for each word. BENCH has one for each bit. */
const CASES = {
  words: { output: 'hard.v', push: 0.5, pop: 0.5 },
  bits: { output: 'hard.bench', push: 0.5, pop: 0.5 },
  idle: { output: 'hard.v', push: 0.2, pop: 0.8 },
  full: { output: 'hard.v', push: 0.8, pop: 0.2 },
};

const percent = (share) => (100 * share).toFixed(1);
const json = (...args) => JSON.parse(redoubt([...args, '--format', 'json']).stdout);

function measure(name, folder) {
  const { output, push, pop } = CASES[name];
  const [hard, workload] = [output, 'workload.txt'].map((file) => path.join(folder, file));
  fs.writeFileSync(workload, `push ${push}\npop ${pop}\n`);
  // BENCH does not say which input is the reset.
  const conditions = ['--workload', workload, '--reset', 'rst'];
  const { gating } = json('harden', 'gated', FIFO, '--power', String(POWER), '-o', hard, ...conditions);
  const [before, after] = [FIFO, hard].map((file) =>
    json('inject', file, ...REPLAY, ...conditions).registers.reduce((all, { vulnerability }) => all + vulnerability, 0),
  );
  const { gain, alwaysOn, intervals, power, trained, curve } = gating;
  const replayed = 1 - after / before;
  return {
    built: {
      Case: name,
      Power: percent(power),
      Trained: percent(trained.gain),
      Gated: `${judged(100 * gain, intervals.gain[1] >= intervals.alwaysOn[0])} ±${percent(gain - intervals.gain[0])}`,
      'Always on': `${percent(alwaysOn)} ±${percent(alwaysOn - intervals.alwaysOn[0])}`,
      Ahead: intervals.gain[0] > intervals.alwaysOn[1] ? 'yes' : 'no',
      'Struck as written': judged(100 * replayed, Math.abs(replayed - gain) < MOST_DISAGREEMENT),
    },
    curve: {
      Case: name,
      ...Object.fromEntries(
        curve.map((point) => [`${100 * point.budget} %`, `${percent(point.gain)} / ${percent(point.alwaysOn)}`]),
      ),
    },
  };
}

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(CASES, name));
if (unknown) throw new Error(`No case is called ${unknown}; there are ${Object.keys(CASES).join(', ')}`);

const rows = (wanted.length > 0 ? wanted : Object.keys(CASES)).map((name) =>
  inScratchFolder((folder) => measure(name, folder)),
);
printTable(
  `Failures from upsets that are removed with --power ${POWER}, in %`,
  rows.map(({ built }) => built),
);
printTable(
  'The same at each power, gated / always on',
  rows.map(({ curve }) => curve),
);
if (rows.every(({ built }) => built.Ahead === 'no')) process.exitCode = 1;
