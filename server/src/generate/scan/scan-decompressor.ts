import { cutChains, scanCells } from '../../analysis/scan/chains.ts';
import { type Decompressor, designDecompressor } from '../../analysis/scan/decompressor.ts';
import { generateTests } from '../../analysis/scan/test-set.ts';
import { unlessSpent } from '../../engines/model/budget.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { withBranches } from '../../netlist/rewrite.ts';
import { proved } from '../../prove/blocks/bench.ts';
import { decompressorFailure } from '../../prove/blocks/scan/decompressor.ts';
import type { BlockContext, Generator } from '../generator.ts';
import { testFigures } from './figures.ts';
import { tapTable, type TestedDesign, testFile } from './files.ts';
import {
  CHAINS,
  CHANNELS,
  CONFIGURATIONS,
  fewestChains,
  HISTORY,
  settleScan,
  shapeOf,
  START,
  XOR_INPUTS,
} from './options.ts';
import { decompressorTestbench, decompressorText } from './verilog.ts';

export const scanDecompressor: Generator = {
  name: 'scan-decompressor',
  title: 'Scan decompressor',
  summary: 'XOR gates that fill many scan chains from a few tester channels',
  withDesign: 'also writes compressed stuck-at tests and the chain order, and reports coverage and compression',
  options: [CHANNELS, CHAINS, XOR_INPUTS, HISTORY, CONFIGURATIONS, START],
  questions: [CHANNELS, CHAINS, XOR_INPUTS, HISTORY, CONFIGURATIONS],
  examples: [
    { channels: 4, chains: 16, configurations: '4' },
    { channels: 4, chains: 10, xorInputs: 1 },
  ],
  settle: settleScan,
  async build(values, context) {
    const { stem, seed, design } = context;
    const decompressor = designDecompressor(shapeOf(values), seed);
    const tested = design && (await unlessSpent(() => testDesign(design, decompressor, context)));
    return {
      about: about(decompressor),
      limits: [
        'not every pattern can be loaded through the gates; the others need serial mode',
        'the chains themselves, any compaction of the responses, and faults in this block are left out',
        ...(design
          ? [
              'the tests are for single stuck-at faults in the logic as read, not for timing or for clocks and asynchronous resets; a netlist synthesised from it has other faults',
            ]
          : []),
      ],
      modules: [decompressorText(stem, decompressor)],
      testbench: () => decompressorTestbench(stem, decompressor),
      attachments: [
        { ending: '_taps.csv', text: tapTable(decompressor) },
        ...(tested ? [{ ending: '_tests.json', text: testFile(decompressor, tested) }] : []),
      ],
      async measure({ read }) {
        const { netlist } = await read(stem);
        return {
          figures: {
            area: { label: 'Area, in transistors', value: areaOf(netlist) },
            depth: { label: 'Logic depth', value: logicDepth(netlist) },
            tapSets: { label: 'Different sets of taps in use', value: new Set(decompressor.gates).size },
            ...(tested && testFigures(tested)),
          },
        };
      },
      async prove(bench) {
        const { netlist } = await bench.read(stem);
        const failure = await decompressorFailure(netlist, decompressor, tested?.chains, bench);
        return failure ?? proved(claims(decompressor, tested), assumptions(decompressor, tested));
      },
    };
  },
};

async function testDesign(netlist: Netlist, decompressor: Decompressor, context: BlockContext): Promise<TestedDesign> {
  const cells = scanCells(netlist).length;
  if (cells < decompressor.chains)
    throw new Refusal(
      `${netlist.name} has ${cells} inputs and flip-flops, too few for ${decompressor.chains} chains; ` +
        (cells >= fewestChains(decompressor)
          ? `the nearest that works is --chains ${cells}`
          : 'it is too small to need a decompressor with so many channels'),
    );
  const [branched, chains] = [withBranches(netlist), cutChains(cells, decompressor.chains)];
  return { netlist, branched, chains, ...(await generateTests(branched.graph, decompressor, chains, context)) };
}

function about({ channels, chains, history, xorInputs, configurations, hasBypass }: Decompressor): string[] {
  const from = ['the present slice', 'the present slice and the last', 'the present slice and the last two'][history];
  const first = history > 1 ? `the first ${history} shifts` : 'the first shift';
  return [
    `A scan decompressor for ${chains} chains. In each shift the tester gives one ${channels}-bit slice, and each chain gets ${xorInputs > 1 ? `the XOR of ${xorInputs} bits` : 'one bit'} of ${from}.`,
    [
      `Connect chain_in to the scan inputs, and chain_out to the scan outputs of all chains below number ${chains - channels}.`,
      ...(history > 0
        ? [
            'Connect shift to scan enable.',
            hasBypass
              ? `In ${first} of a test, other gates stand in.`
              : `The history fills in ${first} of a test, which the chains do not keep.`,
          ]
        : []),
      ...(configurations > 1 ? [`With configuration, each test picks one of ${configurations} wirings.`] : []),
      'With serial high, the chains join into one for each channel, and any pattern can be loaded.',
    ].join(' '),
  ];
}

function claims({ channels, history, hasBypass }: Decompressor, tested?: TestedDesign): string[] {
  const when = history > 0 && !hasBypass ? 'once the history is full' : 'in every shift';
  return [
    `with serial low, ${when}, each chain gets the XOR that the tap table lists, for chains of any length`,
    `with serial high, the lowest chains get the slice, and each other the output of the chain ${channels} below it`,
    ...(tested
      ? [
          `shifted through this block, each test of the test file loads the values on which exact fault simulation detected the faults listed with it`,
        ]
      : []),
  ];
}

function assumptions({ history, configurations }: Decompressor, tested?: TestedDesign): string[] {
  return [
    ...(history > 0 ? ['shift is low for a clock edge before each test, and high while it is shifted in'] : []),
    `${configurations > 1 ? 'serial and configuration keep their values' : 'serial keeps its value'} while a test is shifted in`,
    ...(tested
      ? [
          'every flip-flop and every input of the design, clocks and asynchronous resets aside, is a scan cell, in the chain order of the test file',
          'asynchronous resets stay off, all flip-flops capture at once, and the tester sees every output and every captured bit',
        ]
      : []),
  ];
}
