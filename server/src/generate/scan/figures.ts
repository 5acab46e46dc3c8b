import { sum } from '../../analysis/intervals.ts';
import type { ScanTest } from '../../analysis/scan/test-set.ts';
import type { BlockFigure } from '../generator.ts';
import type { TestedDesign } from './files.ts';

/** All are exact counts over the tests that are written. */
export function testFigures(tested: TestedDesign): Record<string, BlockFigure> {
  const { chains, runs, plainTests, collapsed, untestable, undecided } = tested;
  const [compressed, serial] = [false, true].map((isSerial) =>
    runs.filter(({ mode }) => (mode === 'serial') === isSerial).flatMap(({ tests }) => tests),
  );
  const all = [...compressed, ...serial];
  const cells = chains.flat().length;
  const testerBits = sum(all.map(({ bits }) => bits.length));
  const testable = collapsed - untestable.length;
  const coverage = (label: string, tests: readonly ScanTest[]): BlockFigure => ({
    label,
    value: testable > 0 ? sum(tests.map(({ detects }) => detects.length)) / testable : 1,
    isShare: true,
  });
  return {
    scanCells: { label: 'Scan cells, inputs included', value: cells },
    chainLength: { label: 'Cells in the longest chain', value: chains[0].length },
    faults: { label: 'Stuck-at faults, collapsed', value: collapsed },
    untestable: { label: 'Proved to have no test, even with no decompressor', value: untestable.length },
    undecided: { label: 'Undecided', value: undecided.length },
    coverage: coverage('Coverage of the faults that may have a test', all),
    compressedCoverage: coverage('By the compressed tests alone', compressed),
    compressedTests: { label: 'Compressed tests', value: compressed.length },
    serialTests: { label: 'Serial tests', value: serial.length },
    testerBits: { label: 'Tester bits of both', value: testerBits },
    plainTests: { label: 'Tests with no decompressor', value: plainTests },
    compression: {
      label: 'Compression (tester bits with no decompressor / with it)',
      value: testerBits > 0 ? (plainTests * cells) / testerBits : 1,
    },
  };
}
