import { describe, expect, test } from 'vitest';
import { planExploration, schemesNamed } from '../../server/src/harden/explore/plan.ts';
import { recommend, worthFocusing } from '../../server/src/harden/explore/recommend.ts';
import { DESIGN_SCHEMES } from '../../server/src/harden/registry.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { explorationPlot } from '../../server/src/report/explore-plot.ts';
import { explorationJson, explorationText } from '../../server/src/report/explore.ts';

/** Overhead, residual, and residual with ordinary voters. */
const POINTS = {
  atmr: [
    [0.2, 0.7, 0.9],
    [0.4, 0.3, 1.1],
    [1.2, 0, 0.8],
  ],
  tmr: [[2.2, 0, 0.8]],
  evolve: [
    [-0.1, 0.9, 0.9],
    [-0.05, 0.85, 0.85],
  ],
  duplicate: [[1.1, 0, 0]],
};

function explored(values) {
  const plan = planExploration(schemesNamed(Object.keys(POINTS)), values);
  const pointOf = ([overhead, residual, withVoters], index) => ({
    index,
    overhead,
    logicOverhead: residual === withVoters ? overhead : overhead - 0.1,
    depth: 5,
    residual: { value: residual },
    residualWithVoters: { value: withVoters },
  });
  const series = ({ name }) => ({
    none: pointOf([0, 1, 1], -1),
    sampling: { exact: true, vectors: 8 },
    points: POINTS[name].map(pointOf),
  });
  return { ...plan, trials: plan.trials.map((trial) => ({ ...trial, state: 'done', series: series(trial.scheme) })) };
}

const named = (candidate) => candidate && `${candidate.trial.scheme.name} ${candidate.point.overhead}`;

describe('the recommendation', () => {
  test.each([
    [{ budget: 39.9 }, ['atmr 0.2', undefined]],
    [{ budget: 40 }, ['atmr 0.4', undefined]],
    [{ logicBudget: 31 }, ['atmr 0.4', undefined]],
    [{ budget: 40, voters: 'ordinary' }, ['evolve -0.05', undefined]],
    [{ budget: 115 }, ['duplicate 1.1', 'atmr 0.4']],
    [{ budget: 300 }, ['duplicate 1.1', 'atmr 1.2']],
    [{ target: 0.7 }, ['atmr 0.2', 'duplicate 1.1']],
    [{ target: '50%', voters: 'ordinary' }, ['duplicate 1.1', undefined]],
    [{}, []],
  ])('for %j is %j', (values, wanted) => {
    expect(recommend(explored(values)).map(({ best }) => named(best))).toEqual(wanted);
  });

  test('says when ordinary voters undo it, what to take then, and what comes nearest to a goal that is missed', () => {
    expect(explorationJson(explored({ budget: 40 }), []).recommendations.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(
        /^Recommended, by masking: atmr at \+40 %.*110 %, which is no gain. With those, take evolve/,
      ),
      expect.stringMatching(/^No detecting point helps within 40 % more area. The nearest is duplicate at \+110 %/),
    ]);
  });

  test('leads to a search for just the goal, where the leading scheme has a curve and takes that goal', () => {
    const focused = (values) =>
      worthFocusing(explored(values)).map(({ trial, values: own }) => [trial.scheme.name, own]);
    expect([focused({ target: 0.7 }), focused({ target: 0.86 })]).toEqual([[['atmr', { target: 0.7 }]], []]);
  });
});

test('each option goes to the schemes that take it, and each scheme takes what it is explored with', () => {
  const { trials } = planExploration(DESIGN_SCHEMES, { budget: 30, twoRail: true });
  for (const { scheme, values } of trials) {
    expect([values.twoRail, values.budget]).toEqual([scheme.effect === 'detects' || undefined, undefined]);
    expect(settleOptions(scheme, values)).toMatchObject(values);
  }
});

test('the table and the plot keep masking and detecting apart, and leave out a point that no budget gives', () => {
  const exploration = explored({ budget: 40 });
  const rows = explorationText(exploration, []).flatMap(
    (line) => /^(\w+ing:|[*> ] {2}[a-z].*?(?= {2}))/.exec(line)?.[0] ?? [],
  );
  expect(rows).toEqual([
    'Masking:',
    '*  atmr --curve --budget 20.01',
    '>  atmr --curve --budget 40.01',
    '*  atmr --curve --budget 120.01',
    '   tmr',
    '*  evolve --curve --budget 0',
    'Detecting:',
    '*  duplicate',
  ]);
  const styles = explorationPlot(exploration).matchAll(/<g class="(series[^"]*)">[^g]*?\n<g data-scheme="([^"]*)"/g);
  expect(Array.from(styles, ([, style, scheme]) => `${scheme}: ${style}`)).toEqual([
    'atmr: series',
    'tmr: series',
    'evolve: series',
    'duplicate: series hollow',
  ]);
});
