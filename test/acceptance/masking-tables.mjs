// The masking of each method on the public circuits, as the referee judges it. Arguments name the tables to make.
// Needs Python and Debian's ABC. It fails if a target is missed.
import { judged, printTable, rounded } from '../../bench/measure.mjs';
import { geometricMean, makeTables, refereed } from './tables.mjs';

/** Logic budget, the residual of a reference implementation of static selection, and the thesis's EP after over before. */
const REFERENCE = {
  x1: [54.11, 0.456, 0.117],
  b9: [49.48, 0.546, 0.332],
  frg2: [91.86, 0.297, 0.104],
  c880: [63.54, 0.585, 0.425],
  b12: [54.34, 0.547, 0.298],
  unreg: [61.92, 0.423, 0.258],
  alu1: [45.87, 0.693, 0.482],
  cmb: [44, 0.564, 0.304],
  term1: [17.46, 0.76],
};

/** No constant of the search was chosen on these. */
const UNSEEN = ['5xp1', 'alu4', 'apla', 'br1', 'chkn', 'clip', 'dc2', 'exp', 'inc', 'wim'];
const UNSEEN_BUDGET = 50;

/** Reduction and overhead in percent, with sharing and with both, from K. Mohanram's dissertation (2003). */
const PARTIAL = {
  c2670: [
    [95.6, 129.8],
    [91.0, 104.0],
  ],
  c3540: [
    [90.4, 127.2],
    [81.6, 120.9],
  ],
  c5315: [
    [85.9, 126.6],
    [85.9, 122.8],
  ],
  c7552: [
    [95.0, 128.8],
    [86.6, 108.0],
  ],
  x1: [
    [95.4, 128.4],
    [77.4, 94.0],
  ],
  c880: [
    [89.6, 128.0],
    [85.0, 124.0],
  ],
  b9: [
    [96.3, 128.8],
    [71.3, 77.8],
  ],
};

const within = (scheme, name, budget, ...options) => refereed(scheme, name, ['--logic-budget', budget], ...options);

function againstStatic(title, budgets) {
  const rows = budgets.map(([name, budget, reference]) => {
    const [own, found] = ['static', 'search'].map((method) => within('atmr', name, budget, '--method', method));
    const ratio = found.residual / Math.min(own.residual, reference ?? Infinity);
    return { name, budget, reference, own, found, ratio };
  });
  printTable(
    title,
    rows.map(({ name, budget, reference, own, found, ratio }) => ({
      Circuit: name,
      Budget: budget,
      ...(reference && { Reference: reference }),
      static: own.residual.toFixed(3),
      search: found.residual.toFixed(3),
      Ratio: judged(ratio, ratio <= 1),
      'With voters': found.residualWithVoters.toFixed(2),
      Depth: found.depth,
    })),
  );
  // A ratio near 0 would make any mean look good.
  for (const least of [0, 0.25]) {
    const mean = geometricMean(rows.map(({ ratio }) => Math.max(least, ratio)));
    console.log(
      `Geometric mean${least ? `, with no ratio taken as less than ${least}` : ''}: ${judged(mean, mean <= 0.7)}`,
    );
  }
}

const eachReference = (row) =>
  Object.entries(REFERENCE).map(([name, figures]) => ({ Circuit: name, ...row(name, ...figures) }));

const TABLES = {
  reference: () =>
    againstStatic(
      'Residual at the reference budgets',
      Object.entries(REFERENCE).map(([name, [budget, residual]]) => [name, budget, residual]),
    ),
  unseen: () =>
    againstStatic(
      'Residual on other circuits',
      UNSEEN.map((name) => [name, UNSEEN_BUDGET]),
    ),
  ep: () =>
    printTable(
      'EP after over before',
      eachReference((name, budget, _, thesis) => {
        const ratio = (...options) => {
          const { epAfter, epBefore } = within('atmr', name, budget, ...options);
          return (epAfter / epBefore).toFixed(3);
        };
        return { Thesis: thesis ?? '-', dynamic: ratio('--method', 'dynamic'), search: ratio('--objective', 'ep') };
      }),
    ),
  ordinary: () =>
    printTable(
      'With --voters ordinary',
      eachReference((name, budget) => {
        const { residualWithVoters, overhead } = within('atmr', name, budget, '--voters', 'ordinary');
        return { residualWithVoters: judged(residualWithVoters, residualWithVoters <= 1), overhead: rounded(overhead) };
      }),
    ),
  partial: () =>
    printTable(
      'partial-mask: % of failures masked @ % area without voters',
      Object.entries(PARTIAL).map(([name, [sharing, combined]]) => {
        const at = (scheme, [, budget], ...options) => {
          const { residual, logicOverhead } = within(scheme, name, budget, ...options);
          return `${(100 * (1 - residual)).toFixed(1)} @ ${(100 * logicOverhead).toFixed(0)}`;
        };
        return {
          Circuit: name,
          sharing: at('partial-mask', sharing, '--method', 'sharing'),
          'Published sharing': sharing.join(' @ '),
          combined: at('partial-mask', combined),
          'Published combined': combined.join(' @ '),
        };
      }),
    ),
};

makeTables(TABLES);
