import { type Block, type CommonErrors, commonErrors } from '../analysis/error-parity.ts';
import { type EndpointHits, observabilityPerOutput } from '../analysis/per-output.ts';
import { RuleOracle } from '../analysis/rules/oracle.ts';
import { Relations } from '../analysis/rules/relations.ts';
import type { Rule } from '../analysis/rules/rule.ts';
import { chooseStimulus, DEFAULT_SEED, samplingOf, type SamplingOptions } from '../analysis/sampling.ts';
import { withSat } from '../engines/sat/solver.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Program } from '../engines/simulator/program.ts';
import { compileWithTaps } from '../engines/simulator/spread.ts';
import { reachOf } from '../harden/rules/reach.ts';
import type { Graph } from '../netlist/netlist.ts';
import type { Job } from './threads/job.ts';

// What a hover asks about one net or module. Hovers come in runs on one design, so what is built for it is kept.

/** A hover cannot wait for more than this many nodes times blocks. */
const PER_OUTPUT_NODE_BLOCKS = 40_000;
const RELATION_VECTORS = 2048;
const RELATIONS_SHOWN = 3;

export interface GraphInput {
  readonly graph: Graph;
  readonly sampling: SamplingOptions;
}

interface NetInput extends GraphInput {
  readonly revision: number;
  readonly node: number;
}

export interface PerOutput {
  readonly hits: readonly EndpointHits[];
  readonly vectors: number;
  readonly exact: boolean;
}

let tapped: { readonly revision: number; readonly program: Program } | undefined;

export const perOutputJob: Job<NetInput, PerOutput> = {
  name: 'per-output',
  async run({ graph, sampling, revision, node }, work) {
    if (tapped?.revision !== revision) tapped = { revision, program: compileWithTaps(graph) };
    const runsFromReset = graph.flipFlops.length > 0 && sampling.state !== 'free';
    const blocks = runsFromReset ? 1 : Math.min(32, Math.ceil(PER_OUTPUT_NODE_BLOCKS / graph.size));
    const stimulus = chooseStimulus(graph, { ...sampling, vectors: blocks * BLOCK_VECTORS });
    const [hits] = await observabilityPerOutput(tapped.program, stimulus, [node], work);
    return { hits, vectors: stimulus.vectors, exact: samplingOf(graph, stimulus).exact };
  },
};

let mined: { readonly revision: number; readonly oracle: RuleOracle; readonly relations: Relations } | undefined;

/** `named` has the nets that a relation may speak of. */
export const relationsJob: Job<NetInput & { readonly named: Int32Array }, Rule[]> = {
  name: 'relations',
  run: ({ graph, sampling: { seed = DEFAULT_SEED }, revision, node, named }) =>
    withSat((newSolver) => {
      if (mined?.revision !== revision) {
        mined?.oracle.dispose();
        mined = undefined;
        const reach = reachOf(graph, 2, { readable: new Set(named) });
        const oracle = new RuleOracle(graph, { frames: reach.frames, vectors: RELATION_VECTORS, seed }, newSolver);
        mined = { revision, oracle, relations: new Relations(oracle, reach) };
      }
      return mined.relations.strongest(node, RELATIONS_SHOWN);
    }),
};

export const commonErrorsJob: Job<GraphInput & Block, CommonErrors> = {
  name: 'common-errors',
  run: ({ graph, sampling, ...block }) =>
    commonErrors(graph, block, chooseStimulus(graph, sampling), sampling.seed ?? DEFAULT_SEED),
};

export const HOVER_JOBS: readonly Job<never, unknown, unknown>[] = [perOutputJob, relationsJob, commonErrorsJob];
