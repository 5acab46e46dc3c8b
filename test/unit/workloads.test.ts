import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { failureRates } from '../../server/src/analysis/failure-rate.ts';
import { sum } from '../../server/src/analysis/intervals.ts';
import { chooseStimulus } from '../../server/src/analysis/sampling.ts';
import { figuresOf } from '../../server/src/analysis/susceptibility.ts';
import { compile } from '../../server/src/engines/simulator/program.ts';
import { Simulator } from '../../server/src/engines/simulator/simulator.ts';
import { atCycles } from '../../server/src/engines/simulator/stimulus.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { tmr } from '../../server/src/harden/tmr.ts';
import { nodeArea } from '../../server/src/netlist/measures.ts';
import { runningCycles } from '../../server/src/netlist/workload.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { sandbox } from '../support/cli.ts';
import { bench, nodeNamed, SIX_NANDS } from '../support/designs.ts';
import { startServer } from '../support/language-client.mjs';
import { cycle, endValues, evaluate, nodes, startState } from '../support/naive.ts';
import { chances, table } from '../support/workloads.ts';

/** The trace of some words, and the inputs and state in each of its cycles by the naive simulator. */
function run(netlist, words) {
  const rows = words.map((word) => netlist.inputs.map((_, bit) => (word >> (bit + 7)) & 1));
  const isReset = (inputs) => netlist.flipFlops.some(({ resets }) => resets.some(({ level }) => inputs[0] === level));
  fc.pre(
    !rows.every(isReset) &&
      new Set(netlist.flipFlops.flatMap(({ resets }) => resets.map(({ level }) => level))).size < 2,
  );
  let state = startState(netlist);
  const cycles = rows.map((inputs, time) => {
    const before = { inputs, state, following: rows[time + 1] ?? inputs };
    ({ state } = cycle(netlist, inputs, state));
    return before;
  });
  const workload = table(netlist, rows.map((row) => row.join('')).join('\n'));
  return { workload, cycles: cycles.filter(({ inputs }) => !isReset(inputs)) };
}

test('the figures under a trace are those of a naive simulator', async () => {
  const property = fc.asyncProperty(netlists({ flipFlops: 4, resets: true }), inputWords, async (netlist, words) => {
    const { workload, cycles } = run(netlist, words);
    const { ones, flips, sampling } = (await analyze(netlist, { workload }, ON_THIS_THREAD)).susceptibility;
    const vectors = cycles.map(({ inputs, state }) => [...inputs, ...state]);
    const shows = (flip) => (vector) => `${endValues(netlist, vector, { flip })}` !== `${endValues(netlist, vector)}`;
    expect(sampling).toMatchObject({ exact: true, vectors: cycles.length });
    expect([...ones]).toEqual(
      nodes(netlist).map((node) => sum(vectors.map((vector) => evaluate(netlist, vector)[node]))),
    );
    expect([...flips]).toEqual(nodes(netlist).map((node) => vectors.filter(shows(node)).length));
  });
  await fc.assert(property, { numRuns: 40 });
});

test("a flip is followed into the trace's next cycle", async () => {
  const property = fc.asyncProperty(netlists({ flipFlops: 4 }), inputWords, async (netlist, words) => {
    const { workload, cycles } = run(netlist, words);
    const seen = ({ inputs, state, following }, fault) => {
      const first = cycle(netlist, inputs, state, fault);
      return JSON.stringify([first.outputs, cycle(netlist, following, first.state)]);
    };
    const rates = nodes(netlist).map(
      (flip) => nodeArea(netlist, flip) * cycles.filter((one) => seen(one, { flip }) !== seen(one)).length,
    );
    const stimulus = chooseStimulus(netlist, { workload });
    expect(await failureRates(netlist, [() => true], stimulus, ON_THIS_THREAD)).toEqual([[sum(rates)]]);
  });
  await fc.assert(property, { numRuns: 30 });
});

const TOGGLE = 'INPUT(t); OUTPUT(q); n = XOR(t, q); q = DFF(n)';
const TOGGLES = 't\n1\n0\n1\n1\n0\n1';

test('a graph with more flip-flops finds its own state in the same trace, and can step through it', () => {
  const workload = table(bench(TOGGLE), TOGGLES);
  const larger = bench(`${TOGGLE}; OUTPUT(p); p = DFF1(k); k = NOT(n)`);
  const simulator = new Simulator(compile(larger));
  const stimulus = atCycles(workload, runningCycles(workload));
  const values = (name) =>
    [...(simulator.valueWords(nodeNamed(larger, name))[0] & 63).toString(2).padStart(6, '0')].reverse().join('');
  simulator.apply(stimulus, 0);
  expect([values('q'), values('p')]).toEqual(['011011', '100100']);
  simulator.step(stimulus, 0, 1);
  expect([values('t'), values('q')]).toEqual(['011011', '110110']);
});

test('a hardened design is chosen under one workload and measured under another', async () => {
  const netlist = bench(TOGGLE);
  const [workload, testWorkload] = [table(netlist, TOGGLES), table(netlist, 't\n1\n1')];
  const { measures } = await harden(
    netlist,
    tmr,
    { values: {}, language: 'bench', workload, testWorkload },
    ON_THIS_THREAD,
  );
  expect(measures).toMatchObject({ residual: { value: 0 }, sampling: { vectors: 2, exact: true, state: 'workload' } });
});

test('inputs are 1 as often as their probabilities say, in runs from reset too', async () => {
  const netlist = bench('INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(q); n = AND(a, b, c); q = DFF(n)');
  const workload = chances(netlist, 'a 0.9\nb 0.3\nc 1\nd 0');
  const { susceptibility } = await analyze(netlist, { workload }, ON_THIS_THREAD);
  const [a, c, d, n, q] = [...'acdnq'].map((name) => figuresOf(susceptibility, nodeNamed(netlist, name)).probability);
  expect([c, d]).toEqual([1, 0]);
  for (const [found, wanted] of [
    [a, 0.9],
    [n, 0.27],
    [q, 0.27],
  ])
    expect(found).toBeCloseTo(wanted, 2);
});

const PROJECT = {
  'c.bench': SIX_NANDS,
  'run.csv': 'PI0,PI1,PI2,PI3,PI4\n1,1,1,1,1\n1,0,1,0,0\n1,1,1,0,1\n0,0,0,0,0\n',
  'redoubt.json': '{\n"version": 1, "files": ["c.bench"],\n"workload": "run.csv" }',
};

test('the command line takes a workload from redoubt.json or a flag', async () => {
  const { json, redoubt } = sandbox({ ...PROJECT, 'some.txt': 'PI0 0.9\n' });
  const { sampling, nodes: found } = await json('analyze', 'c.bench');
  expect(sampling).toMatchObject({ exact: true, vectors: 4, workload: { format: 'table', undriven: [] } });
  expect(found.find(({ name }) => name === 'n7').probability).toBe(0.25);
  expect((await json('analyze', '--workload', 'none')).sampling.vectors).toBe(32);
  const { stdout, stderr } = await redoubt('harden', 'tmr', '-o', 'out.bench', '--workload', 'some.txt');
  expect(stdout).toContain('with the probabilities of some.txt');
  expect(stderr).toContain("does not drive 'PI1', 'PI2', 'PI3', 'PI4'");
  expect(await redoubt('analyze', '--workload', 'gone.vcd')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot read gone.vcd'),
  });
});

test('the editor follows the workload, and does without one that is broken', async () => {
  const box = sandbox(PROJECT);
  const server = await startServer();
  onTestFinished(server.stop);
  const document = server.open(pathToFileURL(box.at('c.bench')).href, SIX_NANDS);
  await expect
    .poll(() => document.hover('n7 ='), { timeout: 10_000 })
    .toMatch(/P\(1\) 25 %.*Exact, over 4 vectors of the workload/s);
  fs.appendFileSync(box.at('run.csv'), '1,1\n');
  const { diagnostics } = await server.notified('textDocument/publishDiagnostics', ({ uri }) =>
    uri.endsWith('redoubt.json'),
  );
  expect(diagnostics).toMatchObject([
    { range: { start: { line: 2 } }, message: expect.stringMatching(/expected 5 values.*run.csv:6:1/) },
  ]);
  await expect.poll(() => document.hover('n7 =')).toContain('Exact, over all 32 vectors');
});
