import { judged, printTable } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { hardened, percent, refereed } from '../tables.mjs';

/** From A. Dutta's dissertation (2007): % overhead of duplication and of parity with its detector, and % coverage. */
const PUBLISHED = {
  apla: [130.2, 54.3, 100],
  br1: [129.5, 30.6, 100],
  dc2: [133.2, 62.1, 100],
  exp: [131.3, 40.4, 100],
  wim: [176.2, 80.2, 100],
  '5xp1': [125, 92.3, 100],
  chkn: [133.5, 103.4, 99.8],
};

const isComplete = ({ claims }) => claims.some((claim) => claim.startsWith('every flip of a gate'));

export function parity() {
  printTable(
    'parity with the even-error detector: area as a share of what duplicate adds',
    Object.entries(PUBLISHED).map(([name, [copied, predicted, coverage]]) => {
      const goal = ['--target', ((100 - coverage) / 100).toFixed(3)];
      const { overhead: copy } = hardened('duplicate', benchmark(`mapped/${name}.bench`));
      const one = refereed('parity', name, goal, '--groups', 1);
      const best = refereed('parity', name, goal);
      const [plain, plainCopy] = [['parity', goal], ['duplicate']].map(([scheme, options]) =>
        hardened(scheme, benchmark(`mcnc/${name}.pla`), options),
      );
      const worst = Math.max(one.residual, best.residual);
      const isProved = isComplete(one.proof) && isComplete(best.proof);
      return {
        Circuit: name,
        'Coverage, %': `${judged(100 * (1 - worst), coverage === 100 ? isProved && worst === 0 : 100 * (1 - worst) >= coverage)}${isProved ? ', proved' : ''}`,
        'duplicate, %': percent(copy, 0),
        'One group': (one.overhead / copy).toFixed(2),
        'Any number': `${(best.overhead / copy).toFixed(2)} (${best.figures.groups.after})`,
        'On the PLA': (plain.overhead / plainCopy.overhead).toFixed(2),
        Published: (predicted / copied).toFixed(2),
      };
    }),
  );
}
