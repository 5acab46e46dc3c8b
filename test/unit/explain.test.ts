import fs from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { HIGH, X } from '../../server/src/engines/bdd/ternary.ts';
import { explain } from '../../server/src/prove/explain/explain.ts';
import { questionOf } from '../../server/src/prove/explain/question.ts';
import { Trajectory } from '../../server/src/prove/explain/trajectory.ts';
import { designOf } from '../../server/src/report/design.ts';
import { explanationJson, explanationLines } from '../../server/src/report/explanation.ts';
import { netlists } from '../support/arbitrary.ts';
import { expectToMean } from '../support/conditions.ts';
import { bench, nodeNamed } from '../support/designs.ts';
import { readRtl } from '../support/rtl.ts';

const readCase = async (file, parameters = {}) =>
  designOf(await readRtl(fs.readFileSync(`${file}.v`, 'utf8'), { parameters }));
const said = ({ expression, exact, share }) => [expression, exact, share.fraction];

describe('the worked examples', () => {
  test('any upset of a program counter is masked just when a branch is taken', async () => {
    const design = await readCase('test/cases/exact/fetch');
    for (const upset of ['bit', 'word', 'mask']) {
      const { groups } = explain(design, { register: 'pc', observe: ['pc@1'], upset });
      expect(groups.map(({ indices, masked }) => [indices.length, ...said(masked)])).toEqual([
        [6, 'branch && zero', true, '1/4'],
      ]);
    }
  });

  // The share does not depend on the width. The bench takes all 32 bits.
  test.each([
    [256, '511/131072'],
    [4, '7/32'],
  ])('a memory of %i rows has one statement, and fails on %s', async (rows, share) => {
    const design = await readCase('examples/ram', { ROWS: String(rows), WIDTH: '2' });
    const explanation = explain(design, { register: 'mem', observe: ['rdata@1'] });
    const [{ masked, fails }, ...others] = explanation.groups;
    expect([masked.expression, masked.cycle, masked.exact, fails.share.fraction, others]).toEqual([
      '($past(we) && $past(waddr) == r) || raddr != r',
      1,
      true,
      share,
      [],
    ]);
    expect(explanationLines(design, explanation)).toContain(`mem[r][i], for r in 0..${rows - 1} and i in 0..1`);
    const [own] = explain(design, { register: 'mem[3]', observe: ['rdata@1'] }).groups;
    expect([own.masked.expression, own.fails.share.fraction]).toEqual([
      masked.expression.replace(/\br\b/g, `${Math.log2(rows)}'d3`),
      share,
    ]);
  });

  const netlist = bench('INPUT(s);INPUT(d);OUTPUT(y);a = DFF(d);n = NOT(s);u = AND(s, a);v = AND(n, a);y = OR(u, v)');

  test('an X is unknown, and no failure, until it is a variable', () => {
    const detail = { cuts: 'none', nodeLimit: 1000 };
    const results = [['s'], []].map((unknown) => {
      const request = { register: 'a', given: ['a=1'], unknown };
      const [group] = explain({ netlist }, request).groups;
      const y = new Trajectory(questionOf({ netlist }, request), detail).value(nodeNamed(netlist, 'y'), 0);
      return [y, group.unknown.share.value, group.fails.share.value, group.masked.exact];
    });
    expect(results).toEqual([
      [X, 1, 0, false],
      [HIGH, 0, 1, true],
    ]);
  });

  test.each([
    [{ given: ['a=1', 'a=0'] }, /conflict: 'a' is both 0 and 1/],
    [{ given: ['u=1'] }, /neither an input nor a flip-flop/],
    [{ given: ['s=2'] }, /does not fit/],
    [{ given: ['s'] }, /NET=VALUE/],
    [{ given: ['s@4=1'] }, /beyond the horizon/],
    [{ observe: ['y@2'], horizon: 1 }, /--horizon must be 3/],
    [{ observe: ['y@99999'] }, /may take 64 cycles/],
    [{ observe: ['z'] }, /no net 'z'/],
    [{ register: 'y' }, /no register 'y'.*has a$/],
  ])('%j is refused', (request, message) => {
    expect(() => explain({ netlist }, { register: 'a', ...request })).toThrow(message);
  });

  test('a stop leaves the bits undecided', () => {
    const { groups, undecided } = explain({ netlist }, { register: 'a' }, () => true);
    expect([groups, undecided.limit]).toEqual([[], 'stopped']);
  });
});

describe('an expression means what simulation shows', () => {
  let design;
  beforeAll(async () => void (design = await readCase('test/cases/exact/conditions')));

  test.each([
    ['equal', 'a == b', '1/16'],
    ['less', 'mode[0] && a < b', '15/64'],
    ['ranged', "a >= 4'd3 && a <= 4'd11", '9/16'],
    ['odd', '^a', '1/2'],
    ['cased', "(d[0] && mode == 3'd1) || (mode == 3'd6 && b != 4'd9)", '23/128'],
    ['late', "$past(mode) != 3'd5 && pick == 2'd2", '7/32'],
    ['bits', 'keep[i]', '1/2'],
    ['picked', 'pick == i', '1/4'],
  ])('%s fails when %s', (register, expression, share) => {
    const explanation = explain(design, { register });
    expect(explanation.groups.map(({ fails }) => said(fails))).toEqual([[expression, true, share]]);
    expectToMean(design.netlist, explanation, 20);
  });

  test('behind a multiplier, it takes the name of an inner net', () => {
    const explanation = explain(design, { register: 'named' });
    const [{ fails, path }] = explanationJson(design, explanation).groups;
    expect([fails.expression, fails.exact, path[0].map(({ name }) => name)]).toEqual(['hit', true, ['named', 'out']]);
    expect(fails.share.value).toBeCloseTo(0.5, 1);
  });

  test('through one, it is only sufficient, and says so', () => {
    const explanation = explain(design, { register: 'factor[1]' });
    expect(explanation.groups[0].masked.exact).toBe(false);
    expect(explanationLines(design, explanation).join('\n')).toMatch(/at least when .*mode/);
    expectToMean(design.netlist, explanation, 20);
  });

  test('in a memory whose rows do not fill the addresses', async () => {
    const ram = await readCase('examples/ram', { ROWS: '5', WIDTH: '2' });
    expectToMean(ram.netlist, explain(ram, { register: 'mem', horizon: 2 }), 200);
  });

  test('in random circuits', () => {
    const circuits = netlists({ flipFlops: 3 }).filter(({ flipFlops }) => flipFlops.length > 0);
    fc.assert(
      fc.property(circuits, fc.integer({ min: 1, max: 3 }), (netlist, horizon) => {
        const explanation = explain({ netlist }, { register: 'q0', horizon });
        const [{ masked, fails }] = explanation.groups;
        expect((masked.wholeShare ?? masked.share).value + (fails.wholeShare ?? fails.share).value).toBe(1);
        expectToMean(netlist, explanation, 24);
      }),
    );
  });
});
