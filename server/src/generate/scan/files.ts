import { type Chains, scanCells } from '../../analysis/scan/chains.ts';
import type { Decompressor, Taps } from '../../analysis/scan/decompressor.ts';
import type { TestSet } from '../../analysis/scan/test-set.ts';
import { type Fault, faultNode, faultValue } from '../../analysis/testability/faults.ts';
import { heldInputs } from '../../engines/simulator/program.ts';
import { endpointNames, endpointsOf, faninsOf, type Netlist, outputNames } from '../../netlist/netlist.ts';
import type { Branched } from '../../netlist/rewrite.ts';
import { tapName } from './verilog.ts';

const FORMAT = { format: 'redoubt-scan-tests', version: 1 };

export interface TestedDesign extends TestSet {
  readonly netlist: Netlist;
  readonly branched: Branched;
  readonly chains: Chains;
}

export function tapTable({ channels, hasBypass, gates, bypassGates, wirings }: Decompressor): string {
  const named = (taps: Taps): string => taps.map((tap) => tapName(tap, channels)).join(' ');
  const rows = wirings.flatMap((wiring, configuration) =>
    wiring.map((gate, chain) => [configuration, chain, named(gates[gate]), hasBypass ? named(bypassGates[gate]) : '']),
  );
  return [['configuration', 'chain', 'taps', 'bypass'], ...rows].map((row) => `${row.join()}\n`).join('');
}

/** JSON, with a line for each chain, test and undetected fault. */
export function testFile({ channels }: Decompressor, tested: TestedDesign): string {
  const { netlist, chains, runs, untestable, undecided } = tested;
  const { name, names, inputs, outputs, flipFlops } = netlist;
  const cells = scanCells(netlist);
  const describe = faultDescriber(tested);
  const dataPins = new Map(flipFlops.map(({ node }, at) => [node, outputs.length + at]));
  const captured = (response: Uint8Array, cell: number): number | string =>
    dataPins.has(cells[cell]) ? response[dataPins.get(cells[cell]) as number] : 'x';
  const tests = runs.flatMap(({ mode, tests: own }) =>
    own.map(({ bits, response, detects }) => ({
      mode,
      slices: Array.from({ length: bits.length / channels }, (_, shift) =>
        bits
          .slice(shift * channels, (shift + 1) * channels)
          .reverse()
          .join(''),
      ),
      outputs: response.subarray(0, outputs.length).join(''),
      captured: chains.map((chain) => chain.map((cell) => captured(response, cell)).join('')),
      detects: detects.map(describe),
    })),
  );
  const fields = {
    ...{ ...FORMAT, design: name, channels },
    held: Array.from(heldInputs(netlist), ([input, level]) => ({ input: names[inputs[input]], level })),
    outputs: outputNames(netlist),
    chains: chains.map((chain) => chain.map((cell) => names[cells[cell]])),
    ...{ tests, untestable: untestable.map(describe), undecided: undecided.map(describe) },
  };
  const lines = Object.entries(fields).map(([key, value]) =>
    Array.isArray(value) && typeof value[0] === 'object'
      ? `"${key}": [\n${value.map((item) => JSON.stringify(item)).join(',\n')}\n]`
      : `"${key}": ${JSON.stringify(value)}`,
  );
  return `{\n${lines.join(',\n')}\n}\n`;
}

function faultDescriber({ netlist, branched: { graph, stem, pin } }: TestedDesign): (fault: Fault) => object {
  const lines = new Map<number, object>();
  netlist.names.forEach((name, node) => {
    lines.set(stem[node], { net: name });
    faninsOf(netlist, node).forEach((_, at) => lines.set(pin[netlist.faninStart[node] + at], { gate: name, pin: at }));
  });
  const ends = endpointNames(netlist);
  endpointsOf(graph).forEach((line, at) =>
    lines.set(line, at < netlist.outputs.length ? { output: ends[at] } : { flipFlop: ends[at] }),
  );
  return (fault) => ({ ...lines.get(faultNode(fault)), stuck: faultValue(fault) });
}
