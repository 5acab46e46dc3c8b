import { countFlips, detections } from '../../../engines/simulator/flips.ts';
import { compile } from '../../../engines/simulator/program.ts';
import type { Stimulus } from '../../../engines/simulator/stimulus.ts';
import type { Work } from '../../../engines/work.ts';
import { GraphBuilder } from '../../../netlist/builder.ts';
import { Kind } from '../../../netlist/kind.ts';
import { type Bit, type Graph, sourcesOf } from '../../../netlist/netlist.ts';
import { addCover } from './gates.ts';
import { firstLut, type Lut, type LutNetwork } from './network.ts';
import type { Workload } from '../../../netlist/workload.ts';
import { closedLoop, rankedByLoss, wrongCycles } from '../sequential.ts';

const BITS: readonly Bit[] = [0, 1];

/** A pin of a LUT, tied to a constant. It may be binate, and then changes both replicas. */
export interface PinTie {
  /** An index into `luts`. */
  readonly lut: number;
  /** An index into its inputs. Absent for its output. */
  readonly input?: number;
  readonly value: Bit;
}

export interface RankedPinTie extends PinTie {
  /** The share of vectors on which the fault, not yet split between the replicas, changes an endpoint. */
  readonly loss: number;
}

/** Gives each output a buffer, so that it can be tied apart from the other readers of its signal. */
export function withPorts(network: LutNetwork): LutNetwork {
  const ports = network.outputs.map((signal): Lut => ({ inputs: [signal], cover: { cubes: ['1'], inverted: false } }));
  const outputs = ports.map((_, index) => firstLut(network) + network.luts.length + index);
  return { ...network, luts: [...network.luts, ...ports], outputs };
}

/** Both values on each LUT's output, and on each input the values that do not control a gate of its cover. */
export function pinTies({ luts }: LutNetwork): PinTie[] {
  return luts.flatMap(({ inputs, cover }, lut) => {
    const spared = (cube: string, input: number): number => {
      // A literal by itself is a pin of the sum, and any other a pin of its product.
      const isAlone = cube.replaceAll('-', '').length === 1;
      return cube[input] === '-' ? -1 : Number(cube[input]) ^ Number(isAlone);
    };
    const onInputs = (inputs.length > 1 ? inputs : []).flatMap((_, input) =>
      BITS.filter((value) => cover.cubes.some((cube) => spared(cube, input) === value)).map((value) => ({
        lut,
        input,
        value,
      })),
    );
    return [...onInputs, ...BITS.map((value) => ({ lut, value }))];
  });
}

/** Least loss first. The LUTs are simulated beside the design, which gives them its state. */
export async function rankPinTies(
  design: Graph,
  network: LutNetwork,
  stimulus: Stimulus,
  work: Work,
  /** With this, the measure is the sequential one. */
  runs?: { readonly seed: number; readonly workload?: Workload },
): Promise<RankedPinTie[]> {
  const builder = GraphBuilder.from(design);
  const nodeOf = [builder.add(Kind.Const0), builder.add(Kind.Const1), ...sourcesOf(design)];
  const branches = network.luts.map(({ inputs, cover }) => {
    const pins = inputs.map((input) => builder.add(Kind.Buf, [nodeOf[input]]));
    nodeOf.push(addCover(builder, cover, pins));
    return pins;
  });
  const program = compile(
    builder.graph(design.inputs, design.outputs, design.flipFlops),
    network.outputs.map((signal) => nodeOf[signal]),
  );
  const counts = await countFlips({ program, stimulus, byValue: true }, work);
  const ties = pinTies(network);
  const faults = ties.map(({ lut, input, value }) => ({
    node: input === undefined ? nodeOf[firstLut(network) + lut] : branches[lut][input],
    value,
  }));
  const atOnce = faults.map(({ node, value }) => detections(counts, node, value) / counts.vectors);
  const cut = builder.graph(
    sourcesOf(design),
    network.outputs.map((signal) => nodeOf[signal]),
  );
  const losses = runs ? wrongCycles(closedLoop(design, cut), faults, runs.seed, runs.workload) : atOnce;
  return rankedByLoss(ties, losses, atOnce);
}
