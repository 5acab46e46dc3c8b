import { describe, expect, test } from 'vitest';
import { FailureSampler } from '../../server/src/analysis/failures.ts';
import { sum } from '../../server/src/analysis/intervals.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { Signatures } from '../../server/src/engines/signatures.ts';
import { Detector } from '../../server/src/harden/detect/detector.ts';
import { addPlan } from '../../server/src/harden/detect/search/plan.ts';
import { Subject } from '../../server/src/harden/detect/subject.ts';
import { COPY } from '../../server/src/harden/duplicate.ts';
import { copiesOf, greedyOrder } from '../../server/src/harden/partial-duplicate/greedy.ts';
import { partialDuplicate } from '../../server/src/harden/partial-duplicate/partial-duplicate.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { nodeArea } from '../../server/src/netlist/measures.ts';
import { bench, multiplier, nodeNamed, read } from '../support/designs.ts';
import { C17, C17_GATES, detections, populationOf } from '../support/detection.ts';
import { hardened, silentVectors } from '../support/hardening.ts';
import { nodes, outputTrace } from '../support/naive.ts';

const subjectOf = (design, taps = nodes(design)) => new Subject(design, taps, populationOf(design).endpoints);
const errorsOf = (design) => Float64Array.from(nodes(design), (node) => silentVectors(design, node).length);

function copied(subject, names) {
  const detector = new Detector(subject.design, COPY);
  addPlan(
    detector,
    subject.design,
    copiesOf(
      subject,
      names.map((name) => nodeNamed(subject.design, name)),
    ),
  );
  return detector.construct({}).netlist;
}

describe('greedy', () => {
  test("takes the gates of c17 in Mohanram's order", () => {
    const order = greedyOrder(subjectOf(C17), errorsOf(C17)).map((node) => C17.names[node]);
    expect(order).toEqual(['N22', 'N23', 'N16', 'N11', 'N10', 'N19']);
  });

  test.each([
    [['N22', 'N23'], 64, 0],
    [['N22', 'N23', 'N16'], 94, 0],
    [['N22', 'N23', 'N16', 'N11'], 109, 15],
    [['N22', 'N23', 'N16', 'N11', 'N19'], 138, 24],
  ])('with %j detects %i of the 158 errors, %i of them at N11', (names, detected, atN11) => {
    const design = copied(subjectOf(C17), names);
    expect([sum(C17_GATES.map((gate) => detections(design, gate))), detections(design, 'N11')]).toEqual([
      detected,
      atN11,
    ]);
  });

  test('leaves 64 of 158 at a logic budget of 50 %', async () => {
    const { measures } = await hardened(C17, partialDuplicate, { method: 'greedy', logicBudget: 50 });
    expect([measures.logicOverhead, measures.residual.value]).toEqual([0.5, 64 / 158]);
  });

  test("ranks an inverter by its own score and its driver's", () => {
    const design = bench('INPUT(a); INPUT(b); OUTPUT(y); p = AND(a, b); n = NOT(p); q = OR(a, b); y = XOR(n, q)');
    const scores = Float64Array.from(design.names, (name) => ({ y: 9, n: 2, p: 2, q: 3 })[name] ?? 0);
    expect(greedyOrder(subjectOf(design), scores).map((node) => design.names[node])).toEqual(['y', 'n', 'q', 'p']);
  });

  test('copies a net that it cannot read along with its reader', () => {
    const taps = nodes(C17).filter((node) => C17.names[node] !== 'N10');
    const { names } = copied(subjectOf(C17, taps), ['N22']);
    expect(names.filter((name) => name.startsWith('copy_'))).toEqual(['copy_N10', 'copy_N22']);
  });
});

test('a sample of failures has each site as often as it fails', () => {
  const rows = new Signatures(65_536);
  const { fails, sites } = new FailureSampler(populationOf(C17), new Dice(1)).draw(rows);
  const drawn = Array.from(sites).filter((_, column) => rows.bit(fails, column));
  for (const site of C17_GATES.map((name) => nodeNamed(C17, name)))
    expect(drawn.filter((other) => other === site).length / drawn.length).toBeCloseTo(errorsOf(C17)[site] / 158, 2);
});

describe('the search', () => {
  // Too many inputs to enumerate, so each edit needs the solver.
  const design = read(multiplier(7));
  const run = (values) => hardened(design, partialDuplicate, values);

  test.each([{ budget: 40 }, { budget: 60, twoRail: true }, { logicBudget: 25 }])(
    'beats greedy within %j',
    async (goal) => {
      const [greedy, ours] = [await run({ ...goal, method: 'greedy' }), await run({ ...goal, effort: 0.03 })];
      expect([ours.verdict.status, ours.measures.isWithinBudget]).toEqual(['proved', true]);
      expect(ours.measures.residual.value).toBeLessThan(greedy.measures.residual.value);
    },
  );

  test('meets a target with less than a copy', async () => {
    const { measures, text } = await hardened(C17, partialDuplicate, { target: 0.4, effort: 0.2 });
    const errors = sum(C17_GATES.map((gate) => silentVectors(read(text), nodeNamed(read(text), gate)).length));
    expect([errors / 158 <= 0.4, measures.logicOverhead < 1]).toEqual([true, true]);
  });

  test('leaves the design alone, and says so, if no check fits', async () => {
    const { text, warnings } = await hardened(C17, partialDuplicate, { budget: 5, effort: 0.2 });
    expect([read(text).outputs.length, warnings]).toEqual([2, [expect.stringContaining('the design is unchanged')]]);
  });

  test('shares a parity bit among flip-flops, and then catches their upsets', async () => {
    const stages = Array.from({ length: 6 }, (_, at) => `q${at + 1} = DFF(q${at})`);
    const shifter = bench(`INPUT(q0); OUTPUT(q6); ${stages.join('; ')}`);
    const { text, measures } = await hardened(shifter, partialDuplicate, { budget: 100, effort: 0.2 });
    const result = read(text);
    const words = Array.from({ length: 12 }, (_, cycle) => cycle % 3);
    for (const { node: flip } of result.flipFlops.filter(({ node }) => /^q/.test(result.names[node])))
      expect(outputTrace(result, words, { flip, time: 4 })[4][1]).toBe('1');
    const stored = nodes(result).filter((node) => result.kind[node] === Kind.FlipFlop);
    expect([sum(stored.map((node) => nodeArea(result, node))), measures.residual.value]).toEqual([7 * 24, 0]);
  });
});
