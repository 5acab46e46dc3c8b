// The process that reads damaged files, one for each message. It answers with what came of it.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { TARGETS } from './targets.mjs';

/** A larger design is only read: the time that its analysis takes is no hang. */
const MOST_ANALYSED = 5000;

const [bundle, cpuSeconds] = process.argv.slice(2);
const redoubt = await import(pathToFileURL(bundle));
// The fuzzer has less patience than a user.
const limits = { ...redoubt.DEFAULT_LIMITS, maxElaborationSeconds: 3 };

/** The CPU time, in milliseconds, at which the watchdog ends this process. */
const deadline = new Float64Array(new SharedArrayBuffer(8)).fill(Infinity);
new Worker(new URL('watchdog.mjs', import.meta.url), { workerData: deadline }).unref();
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** A design that is accepted must also be fit to analyse and to report on. */
async function readDesign(spec) {
  const loaded = await redoubt.loadDesign({ given: spec, lists: [], ownLists: [], limits });
  const { design, problems, reading, conditions } = loaded;
  for (const { location, message } of problems) checkMessage(message, location);
  if (!design && problems.every(({ isWarning }) => isWarning))
    throw new Error('there is neither a design nor an error');
  if (!design) return 'refused';
  if (design.netlist.size > MOST_ANALYSED) return 'read';
  const machines = await redoubt.auditedMachines(reading, redoubt.ON_THIS_THREAD);
  const options = { ...conditions, vectors: 128, state: 'free' };
  const analysis = { ...(await redoubt.analyze(design.netlist, options, redoubt.ON_THIS_THREAD)), machines };
  redoubt.analysisText(design, analysis, 10);
  JSON.stringify(redoubt.analysisJson(design, analysis));
  return 'read';
}

const READERS = {
  /** Without Yosys's second opinion, which takes a hundred times as long. */
  gates(file) {
    const source = { path: file, text: redoubt.decodeText(fs.readFileSync(file)) };
    const { netlist, problems } = redoubt.readNetlist([source], { language: 'verilog' });
    for (const { message, span } of problems) checkMessage(message, redoubt.locate(source, span.start));
    return netlist ? 'read' : 'refused';
  },
  baseline(file) {
    redoubt.readBaseline(file, redoubt.diskAccess(limits));
    return 'read';
  },
  shard(file) {
    new redoubt.ShardSet().add(file);
    return 'read';
  },
};

function checkMessage(message, location) {
  if (/\n\s+at |\[object Object\]|RuntimeError/.test(message))
    throw new Error(`the message is not for a user: ${message}`);
  if (location && !(location.line >= 1 && location.column >= 1)) throw new Error(`the place is wrong: ${message}`);
}

async function outcomeOf({ target, file }) {
  const { read, spec } = TARGETS[target];
  try {
    return await (read ? READERS[read](file) : readDesign(spec(file)));
  } catch (error) {
    if (!(error instanceof redoubt.Refusal)) throw error;
    checkMessage(error.message, error.location);
    // What is wrong with a whole file, or with a name that was given, has no line.
    if (!error.location && !/\w\.\w|'.*'|\bfile\b/s.test(error.message))
      throw new Error(`the refusal does not say where: ${error.message}`, { cause: error });
    return 'refused';
  }
}

process.on('message', async (request) => {
  const start = cpuMs();
  deadline[0] = start + 1000 * Number(cpuSeconds);
  const reply = await outcomeOf(request).then(
    (outcome) => ({ outcome }),
    (error) => ({ finding: String(error?.stack ?? error) }),
  );
  deadline[0] = Infinity;
  process.send({ ...reply, seconds: (cpuMs() - start) / 1000 });
});
