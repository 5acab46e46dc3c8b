import { BLOCK_VECTORS, BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { compile } from '../../engines/simulator/program.ts';
import { Simulator } from '../../engines/simulator/simulator.ts';
import { blockCount } from '../../engines/simulator/stimulus.ts';
import type { Graph } from '../../netlist/netlist.ts';
import type { Workload } from '../../netlist/workload.ts';
import { chooseStimulus } from '../sampling.ts';

/** Blocks are used again, with other flips. One of reachable states takes hundreds of cycles to make. */
const BLOCKS = 64;
const RANDOM_STATE_BLOCKS = 8;

/** A block of runs of a design, side by side. Each array has a block of words for each source or input. */
export interface Runs {
  /** The inputs and the state in the first cycle. */
  readonly start: Uint32Array;
  /** The inputs of each later cycle. */
  readonly inputs: readonly Uint32Array[];
}

/** Gives block after block of runs, under a workload or with random inputs. Those of a design with state go on for `cycles` more. */
export function runsOf(graph: Graph, workload: Workload | undefined, cycles: number, seed: number): () => Runs {
  const hasState = graph.flipFlops.length > 0;
  const vectors = BLOCK_VECTORS * (hasState && workload?.type !== 'trace' ? RANDOM_STATE_BLOCKS : BLOCKS);
  const chosen = chooseStimulus(graph, { seed, workload, vectors });
  // All vectors in order would be no fair sample, if it ends early.
  const stimulus =
    chosen.type === 'random' || chosen.type === 'recorded' ? chosen : ({ type: 'random', vectors, seed } as const);
  const program = compile(graph);
  const blocks: Runs[] = [];
  const simulator = new Simulator(program);
  let given = 0;
  return () => {
    const block = given++ % blockCount(stimulus);
    if (blocks[block]) return blocks[block];
    simulator.apply(stimulus, block);
    const start = simulator.sourceWords();
    const inputs = Array.from({ length: hasState ? cycles : 0 }, (_, cycle) => {
      simulator.step(stimulus, block, cycle + 1);
      return simulator.sourceWords().slice(0, graph.inputs.length * BLOCK_WORDS);
    });
    return (blocks[block] = { start, inputs });
  };
}
