import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { campaignOf, NO_RUN, runCampaign } from '../../server/src/analysis/campaign/campaign.ts';
import { faultsOf } from '../../server/src/analysis/campaign/faults.ts';
import { replay } from '../../server/src/analysis/campaign/replay.ts';
import { CYCLES_BEFORE_COMPILING, Lanes } from '../../server/src/engines/lanes/lanes.ts';
import { planOf } from '../../server/src/engines/lanes/plan.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { Cycle } from '../../server/src/netlist/workload.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { bench, multiplier, read } from '../support/designs.ts';
import { cycle } from '../support/naive.ts';
import { naiveCounts } from '../support/naive-campaign.ts';
import { readRtl } from '../support/rtl.ts';
import { refusalOf } from '../support/workloads.ts';

/** Each word is the inputs of a cycle. One with an asynchronous reset active does not count. */
function traceOf(design, words) {
  const isReset = (word) => design.flipFlops.some(({ resets }) => resets.some(({ level }) => level === (word & 1)));
  return {
    type: 'trace',
    inputs: design.inputs.length,
    kinds: Uint8Array.from(words, (word) => (isReset(word) ? Cycle.Reset : Cycle.Run)),
    rows: Uint32Array.from(words),
    isSequential: design.flipFlops.length > 0,
    isExact: true,
  };
}

async function expectNaiveCounts(design, words, { hasAlarm, ...options }) {
  const workload = traceOf(design, words);
  const strikes = words.flatMap((_, at) => (workload.kinds[at] === Cycle.Run ? [at] : []));
  const alarm = hasAlarm ? design.ports.at(-1).name : undefined;
  const campaign = campaignOf(design, { ...options, alarm, workload, runs: 'all' });
  const vectors = words.map((word) => design.inputs.map((_, bit) => (word >> bit) & 1));
  const { counts } = await runCampaign(campaign, ON_THIS_THREAD);
  expect(Array.from(counts)).toEqual(naiveCounts(design, vectors, strikes, campaign.faults, { ...options, hasAlarm }));
  return counts;
}

test('a compiled cycle equals a naive simulator, also between cycles with a fault', () => {
  const check = (design, words) => {
    const [drive, plan] = [traceOf(design, words), planOf(design, design.outputs, false)];
    const lanes = new Lanes(plan, design.outputs.length, 1);
    for (let done = 0; done < CYCLES_BEFORE_COMPILING; done++) lanes.settle(drive, 0);
    lanes.use(384);
    lanes.load(Uint32Array.of(0));
    const states = new Map([0, 130, 383].map((lane) => [lane, design.flipFlops.map(() => 0)]));
    words.forEach((word, now) => {
      const [struck, at] = [now % 3 === 1 ? [130, 383][now % 2] : undefined, now % design.flipFlops.length];
      const isStruck = struck !== undefined && drive.kinds[now] === Cycle.Run;
      lanes.setPatches(isStruck ? [{ node: design.flipFlops[at].node, lane: struck, value: 'flipped' }] : []);
      if (isStruck) states.get(struck)[at] ^= 1;
      lanes.settle(drive, now);
      for (const [lane, state] of states) {
        const wanted = cycle(
          design,
          design.inputs.map((_, bit) => (word >> bit) & 1),
          state,
        );
        expect(Array.from(plan.watched, (operand) => lanes.bit(operand, lane)).join('')).toBe(wanted.outputs);
        states.set(lane, wanted.state);
      }
      lanes.clock(drive, now);
      expect((lanes.differences('state')[4] >> 2) & 1).toBe(Number(`${states.get(130)}` !== `${states.get(0)}`));
    });
  };
  const designs = netlists({ gates: 30, flipFlops: 5, resets: true }).filter(({ flipFlops }) => flipFlops.length > 0);
  fc.assert(fc.property(designs, inputWords, check));
  // Its gates fill several functions.
  const accumulating = multiplier(8).replace(/INPUT\(b([0-3])\)/g, 'b$1 = DFF(n$1)\nn$1 = XOR(b$1, a$1)');
  const dice = new Dice(1);
  check(
    read(accumulating),
    Array.from({ length: 30 }, () => dice.word() & 0xfff),
  );
});

const failures = ({ counts }) => Array.from(counts).filter((_, at) => at % 4 === 0);

describe('an exhaustive campaign equals a naive simulator', () => {
  const options = fc.record({
    faults: fc.constantFrom('seu', 'both', 'stuck'),
    burst: fc.integer({ min: 1, max: 3 }),
    cycles: fc.integer({ min: 1, max: 14 }),
    hasAlarm: fc.boolean(),
    latency: fc.nat(2),
  });

  test('on random designs, with every kind of fault and alarm', () =>
    fc.assert(
      fc.asyncProperty(
        netlists({ gates: 12, flipFlops: 4, resets: true }),
        inputWords,
        options,
        (design, words, asked) => {
          const used = words.slice(0, 16);
          fc.pre(design.flipFlops.length > 0 && traceOf(design, used).kinds.includes(Cycle.Run));
          const [burst, latency] = [asked.faults === 'seu' ? asked.burst : 1, asked.hasAlarm ? asked.latency : 0];
          return expectNaiveCounts(design, used, { ...asked, burst, latency }).then(() => true);
        },
      ),
    ));

  test.for(['both', 'stuck'])('with more faults than lanes, which move together as they retire: %s', async (faults) => {
    // The product goes through a pipeline, and is fed back, so that faults end in many different cycles.
    const text = multiplier(faults === 'both' ? 14 : 10);
    const products = Array.from(text.matchAll(/OUTPUT\((\w+)\)/g), ([, name]) => name);
    const stored = products.map(
      (name, at) => `x${at} = XOR(${name}, ${at % 4 ? `q${at - 1}` : 'b0'})\nq${at} = DFF(x${at})`,
    );
    const design = read(`${text.replace(/OUTPUT.*/g, '')}\n${stored.join('\n')}\nOUTPUT(q11)\nOUTPUT(q19)\n`);
    const dice = new Dice(1);
    const counts = await expectNaiveCounts(
      design,
      [0, 1, 2].map(() => dice.word() >>> 4),
      { faults, cycles: 3 },
    );
    expect(counts.length / 4).toBeGreaterThan(1024);
  });
});

test('an upset that nothing reads or rewrites is latent, and one that is rewritten is masked', async () => {
  const design = bench('INPUT(a); OUTPUT(y); y = DFF(a); kept = DFF(kept); lost = DFF(a)');
  const campaign = campaignOf(design, { runs: 5 });
  const { counts } = await runCampaign(campaign, ON_THIS_THREAD);
  const byName = campaign.faults.map(({ site }, at) => [design.names[site], counts.slice(4 * at, 4 * at + 4).join()]);
  expect(Object.fromEntries(byName)).toEqual({ y: '5,0,0,0', kept: '0,0,5,0', lost: '0,5,0,0' });
});

test('a burst stays within its register', async () => {
  const { netlist } = await readRtl(
    'module m(input clk, input [3:0] d, output reg [3:0] a, output reg b); always @(posedge clk) {a, b} <= {d, ^d}; endmodule',
  );
  const struck = faultsOf(netlist, 'seu', 3).map(({ site, nodes }) =>
    [site, ...nodes].map((node) => netlist.names[node]),
  );
  expect(struck.map((names) => names.join(' ')).sort()).toEqual([
    'a[0] a[0] a[1] a[2]',
    'a[1] a[1] a[2] a[3]',
    'a[2] a[1] a[2] a[3]',
    'a[3] a[1] a[2] a[3]',
    'b b',
  ]);
});

const { redundancy } = JSON.parse(fs.readFileSync(fromRoot('test/cases/cases.json'), 'utf8'));

test.for(redundancy)('$top fails silently just if it is not safe, and that run replays', async (entry) => {
  const { netlist } = await readRtl(fs.readFileSync(fromRoot('test/cases', entry.file), 'utf8'), { top: entry.top });
  const campaign = campaignOf(netlist, { alarm: entry.alarm ?? undefined });
  const tally = await runCampaign(campaign, ON_THIS_THREAD);
  expect([failures(tally).every((count) => count === 0), tally.firstFalseAlarm]).toEqual([
    entry.singleUpsetSafe,
    NO_RUN,
  ]);
  const replayed = campaign.faults.map((fault, at) => replay(campaign, fault, tally.firstFailure[at] % NO_RUN).outcome);
  expect(replayed.map((outcome) => outcome === 'failed')).toEqual(failures(tally).map((count) => count > 0));
});

test.for([
  [{ faults: 'set', burst: 2 }, '--burst is for --faults seu, not set'],
  [{ latency: 1 }, '--latency is that of an alarm, so it needs --alarm'],
  [{ alarm: 'err' }, "has no output 'err'"],
  [{ alarm: 'y', twoRail: true }, "--two-rail needs an alarm of two bits, and 'y' has 1"],
  [{ runs: 'all' }, 'needs one as --workload'],
])('%j is refused', ([options, message]) => {
  expect(refusalOf(() => campaignOf(bench('INPUT(a); OUTPUT(y); y = DFF(a)'), options))).toContain(message);
});
