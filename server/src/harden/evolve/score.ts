import { onesIn } from '../../engines/bits.ts';
import { controllingValue, isConstant, Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import type { Block } from './block.ts';
import type { Circuit, Gene } from './circuit.ts';
import type { Simulation } from './simulation.ts';

/** Of collapsed stuck-at faults, on stems and branches. */
export interface Score {
  readonly faults: number;
  readonly testable: number;
  /** E: how many of the faults show at an output, on a mean vector. */
  readonly errors: number;
  /** The sum over the gates of area times observability, which `residual` compares. */
  readonly rate: number;
  readonly area: number;
}

const NEITHER = -1;

/** Counts the faults of a block's chromosomes. A net's faults belong to its pins, and to its stem if it fans out. */
export class Scorer {
  /** A row for each node, and a last one for the pin at hand. */
  private readonly seen: Int32Array;
  private faults = 0;
  private testable = 0;
  private detections = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly block: Pick<Block, 'inputSinks' | 'outputSinks'>,
    private readonly nodes: number,
  ) {
    this.seen = new Int32Array((nodes + 1) * simulation.words);
  }

  /** The simulation must have just run this circuit. */
  score({ inputs, genes, outputs }: Circuit, sinks: readonly number[]): Score {
    const { simulation, seen, block } = this;
    const { words, watched, vectors } = simulation;
    const pinRow = this.nodes * words;
    const allSinks = sinks.slice();
    block.inputSinks.forEach((more, input) => (allSinks[input] += more));
    this.faults = this.testable = this.detections = 0;
    outputs.forEach((node, output) => {
      allSinks[node] += block.outputSinks[output] - 1;
      for (let word = 0; word < words; word++) seen[node * words + word] = watched[output * words + word];
      for (let sink = 0; sink < block.outputSinks[output]; sink++) this.count(node, node * words, NEITHER);
    });
    let [rate, area] = [0, 0];
    for (let node = genes.length - 1; node >= 0; node--) {
      const gene = genes[node];
      if (sinks[node] === 0 && node >= inputs) continue;
      if (sinks[node] !== 1) simulation.observe(node, seen, node * words);
      if (allSinks[node] !== 1) this.count(node, node * words, impossible(gene));
      let flips = 0;
      for (let word = 0; word < words; word++) flips += onesIn(seen[node * words + word]);
      area += cellArea(gene.kind, gene.pins.length);
      rate += flips * cellArea(gene.kind, gene.pins.length);
      for (let pin = 0; pin < gene.pins.length; pin++) {
        const source = gene.pins[pin];
        const row = sinks[source] === 1 ? source * words : pinRow;
        this.throughPin(gene, pin, node * words, row);
        if (gene.pins.length > 1) this.count(source, row, controllingValue(gene.kind) ?? NEITHER);
      }
    }
    const { faults, testable, detections } = this;
    return { faults, testable, errors: detections / vectors.count, rate: rate / vectors.count, area };
  }

  /** Counts a line stuck at 0 and at 1, but not at `leftOut`. */
  private count(node: number, row: number, leftOut: number): void {
    const { seen } = this;
    const { values, words } = this.simulation;
    for (let stuck = 0; stuck < 2; stuck++) {
      if (stuck === leftOut) continue;
      let hits = 0;
      for (let word = 0; word < words; word++)
        hits += onesIn(seen[row + word] & (values[node * words + word] ^ -stuck));
      this.faults++;
      this.detections += hits;
      if (hits > 0) this.testable++;
    }
  }

  /** From where a flip of the gate is seen to where one of its pin is. */
  private throughPin({ kind, pins }: Gene, pin: number, from: number, to: number): void {
    const { seen } = this;
    const { values, words } = this.simulation;
    for (let word = 0; word < words; word++) seen[to + word] = seen[from + word];
    const controlling = controllingValue(kind);
    for (let other = 0; controlling !== undefined && other < pins.length; other++)
      for (let word = 0; other !== pin && word < words; word++)
        seen[to + word] &= values[pins[other] * words + word] ^ -controlling;
    for (let word = 0; kind === Kind.Mux && word < words; word++) {
      const select = values[pins[0] * words + word];
      const differ = values[pins[1] * words + word] ^ values[pins[2] * words + word];
      seen[to + word] &= pin === 0 ? differ : pin === 1 ? select : ~select;
    }
  }
}

/** A constant cannot be stuck at its own value. */
function impossible({ kind }: Gene): number {
  return isConstant(kind) ? Number(kind === Kind.Const1) : NEITHER;
}
