import { printTable } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { hardened, mean, percent } from '../tables.mjs';

/** From Alves, Nepal, Dworak and Bahar: implications in one cycle / across an edge / after an edge, and those kept. */
const ALVES = {
  s298: ['1687 / 3300 / 66', 151],
  's420.1': ['12898 / 20761 / 0', 195],
  s444: ['3054 / 8468 / 546', 234],
  s510: ['17845 / 25556 / 260', 267],
  s713: ['11485 / 10819 / 2789', 359],
  s953: ['13197 / 13065 / 34', 389],
  s1196: ['19781 / 2599 / 164', 495],
  s1488: ['20822 / 17336 / 750', 723],
};

/** From A. S. Hassan's thesis (2019): implications proved, and those kept by scoring on tests and at random. */
const HASSAN = {
  in5: [617, 68, 78],
  in6: [472, 69, 79],
  sao2: [62, 8, 11],
  br1: [286, 38, 41],
  br2: [240, 35, 27],
  luc: [485, 53, 53],
  alcom: [412, 121, 100],
  al2: [534, 94, 83],
  dk17: [356, 39, 40],
  dk27: [152, 11, 27],
  dk48: [603, 39, 49],
  ibm: [86, 41, 42],
  signet: [232, 68, 68],
  t481: [86, 11, 11],
  x6dn: [232, 86, 98],
};

/** No budget is in the way. */
const ALL = ['--budget', 1000];
const BUDGET = ['--budget', 30];

export function crossCycle() {
  printTable(
    'implications on ISCAS-89, with the published figures in brackets',
    Object.entries(ALVES).map(([name, [proved, kept]]) => {
      const run = (...options) => hardened('implications', benchmark(`iscas89/${name}.bench`), options);
      const {
        firstCycle,
        crossCycle: across,
        secondCycle,
        prime,
        meanCoverage,
      } = run('--method', 'greedy', ...ALL).figures;
      return {
        Circuit: name,
        Proved: `${[firstCycle, across, secondCycle].map(({ after }) => after).join(' / ')} (${proved})`,
        Kept: `${prime.after} (${kept})`,
        'Mean coverage, %': percent(meanCoverage.after),
        'greedy at 30 %': run('--method', 'greedy', ...BUDGET).residual.toFixed(2),
        'cover at 30 %': run(...BUDGET).residual.toFixed(2),
      };
    }),
  );
}

export function scorings() {
  const sizes = [];
  printTable(
    'implications on MCNC, scored on tests / at random, with the published figures in brackets',
    Object.entries(HASSAN).map(([name, [proved, ...kept]]) => {
      const run = (...options) => hardened('implications', benchmark(`mcnc/${name}.pla`), options);
      const both = ['tests', 'random'].map((scoring) => run('--method', 'prime', '--scoring', scoring, ...ALL).figures);
      sizes.push(both.map(({ prime }) => prime.after));
      return {
        Circuit: name,
        Proved: `${both[0].firstCycle.after} (${proved})`,
        Kept: `${sizes.at(-1).join(' / ')} (${kept.join(' / ')})`,
        'Errors caught, %': both.map(({ detection }) => percent(detection.after)).join(' / '),
        'prime at 30 %': run('--method', 'prime', ...BUDGET).residual.toFixed(2),
        'cover at 30 %': run(...BUDGET).residual.toFixed(2),
      };
    }),
  );
  console.log(`Mean kept: ${[0, 1].map((at) => mean(sizes.map((pair) => pair[at])).toFixed(1)).join(' / ')}`);
}
