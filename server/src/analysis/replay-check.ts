import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import { compile } from '../engines/simulator/program.ts';
import { Simulator } from '../engines/simulator/simulator.ts';
import { atCycles, blockCount } from '../engines/simulator/stimulus.ts';
import type { VcdReading } from '../formats/workload/read-vcd.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Cycle } from '../netlist/workload.ts';

export interface Disagreement {
  /** The cycles that were compared, and those with a wrong output. */
  readonly cycles: number;
  readonly wrong: number;
  /** The first of those. */
  readonly time: number;
  readonly output: number;
}

/** Whether the design, run on a dump's inputs, fails to give the outputs that the dump has. */
export function disagreement(graph: Graph, { trace, outputs }: VcdReading): Disagreement | undefined {
  const isRunning = (row: number): boolean => (trace.kinds[row] as Cycle) === Cycle.Run;
  const dumped = outputs.filter(({ row, known }) => isRunning(row) && known.some((word) => word !== 0));
  if (dumped.length === 0) return undefined;
  const simulator = new Simulator(compile(graph));
  const stimulus = atCycles(
    trace,
    dumped.map(({ row }) => row),
  );
  const compare = (isAfterEdge: boolean): Disagreement | undefined => {
    const found: { time: number; output: number }[] = [];
    for (let block = 0; block < blockCount(stimulus); block++) {
      simulator.apply(stimulus, block);
      if (isAfterEdge) simulator.step(stimulus, block, 0);
      const values = graph.outputs.map((node) => simulator.valueWords(node));
      dumped
        .slice(block * BLOCK_VECTORS, (block + 1) * BLOCK_VECTORS)
        .forEach(({ time, known, values: wanted }, vector) => {
          const output = values.findIndex(
            (words, at) => (known[at >> 5] >>> at) & ((words[vector >> 5] >>> vector) ^ (wanted[at >> 5] >>> at)) & 1,
          );
          if (output >= 0) found.push({ time, output });
        });
    }
    return found.length > 0 ? { cycles: dumped.length, wrong: found.length, ...found[0] } : undefined;
  };
  // A C++ test bench may set the inputs and raise the clock before one dump. Each sample then shows the edge before it.
  const usual = compare(false);
  return usual && (!trace.isSequential || compare(true)) ? usual : undefined;
}
