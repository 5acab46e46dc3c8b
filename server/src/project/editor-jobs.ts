import { type Analysis, analyze } from '../analysis/analyze.ts';
import { type EndpointHits, observabilityPerOutput } from '../analysis/per-output.ts';
import { chooseStimulus, type SamplingOptions } from '../analysis/sampling.ts';
import { measureSusceptibility, type Susceptibility } from '../analysis/susceptibility.ts';
import { proveTestability, type Testability } from '../analysis/testability/testability.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Program } from '../engines/simulator/program.ts';
import { compileWithTaps } from '../engines/simulator/spread.ts';
import { harden, type Hardening, type HardenRequest } from '../harden/harden.ts';
import { schemeNamed } from '../harden/registry.ts';
import type { Reading } from '../netlist/finish.ts';
import type { Limits } from '../netlist/limits.ts';
import { type Graph, type Netlist, sitesOf } from '../netlist/netlist.ts';
import type { Source } from '../netlist/source.ts';
import { type Language, readNetlist } from '../verilog/languages.ts';
import type { Job } from './threads/job.ts';

// What the language server runs off its own thread.

/** The background proof stops after a few seconds' work: faults tried, times nodes. */
const PROOF_NODE_ATTEMPTS = 30e6;
const PROOF_CONFLICTS = 10_000;
/** A hover cannot wait for more than this many nodes times blocks. */
const PER_OUTPUT_NODE_BLOCKS = 40_000;

export interface FirstLookInput {
  readonly source: Source;
  readonly language: Language;
  readonly limits: Limits;
  readonly sampling: SamplingOptions;
  /** A larger design is read, but not analysed. */
  readonly maxGates: number;
}

export interface FirstLook extends Reading {
  readonly analysis?: Analysis;
}

/** Reads a text, and estimates its figures from one block of vectors. */
export const firstLookJob: Job<FirstLookInput, FirstLook> = {
  name: 'first-look',
  async run({ source, language, limits, sampling, maxGates }, work) {
    const reading = readNetlist([source], { language, limits });
    const { netlist } = reading;
    if (!netlist || netlist.outputs.length === 0 || sitesOf(netlist).length > maxGates) return reading;
    return { ...reading, analysis: await analyze(netlist, { ...sampling, vectors: BLOCK_VECTORS }, work) };
  },
};

interface GraphInput {
  readonly graph: Graph;
  readonly sampling: SamplingOptions;
}

export const refineJob: Job<GraphInput, Susceptibility> = {
  name: 'refine',
  run: ({ graph, sampling }, work) => measureSusceptibility(graph, chooseStimulus(graph, sampling), work),
};

export const testabilityJob: Job<GraphInput, Testability> = {
  name: 'testability',
  run: ({ graph, sampling: { seed } }, work) =>
    proveTestability(
      graph,
      { seed, conflicts: PROOF_CONFLICTS, attempts: Math.ceil(PROOF_NODE_ATTEMPTS / graph.size) },
      work,
    ),
};

export interface PerOutput {
  readonly hits: readonly EndpointHits[];
  readonly vectors: number;
  readonly exact: boolean;
}

/** Hovers come in runs on one design, so its program is kept. */
let tapped: { readonly revision: number; readonly program: Program } | undefined;

export const perOutputJob: Job<GraphInput & { readonly revision: number; readonly node: number }, PerOutput> = {
  name: 'per-output',
  async run({ graph, sampling, revision, node }, work) {
    if (tapped?.revision !== revision) tapped = { revision, program: compileWithTaps(graph) };
    const runsFromReset = graph.flipFlops.length > 0 && sampling.state !== 'free';
    const blocks = runsFromReset ? 1 : Math.min(32, Math.ceil(PER_OUTPUT_NODE_BLOCKS / graph.size));
    const stimulus = chooseStimulus(graph, { ...sampling, vectors: blocks * BLOCK_VECTORS });
    const [hits] = await observabilityPerOutput(tapped.program, stimulus, [node], work);
    return { hits, vectors: stimulus.vectors, exact: stimulus.type === 'exhaustive' };
  },
};

export const hardenJob: Job<HardenRequest & { readonly netlist: Netlist; readonly scheme: string }, Hardening> = {
  name: 'harden',
  run: ({ netlist, scheme, ...request }, work) => harden(netlist, schemeNamed(scheme), request, work),
};

export const EDITOR_JOBS: readonly Job<never, unknown>[] = [
  firstLookJob,
  refineJob,
  testabilityJob,
  perOutputJob,
  hardenJob,
];
