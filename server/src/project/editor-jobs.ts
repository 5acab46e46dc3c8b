import path from 'node:path';
import { type Analysis, analyze } from '../analysis/analyze.ts';
import { BOUND_ROUNDS, boundProbabilities } from '../analysis/bounds/bounds.ts';
import type { Bounds } from '../analysis/bounds/table.ts';
import { type Harms, measureHarms, type Trial, upsetTrial } from '../analysis/campaign/harm.ts';
import { oddFlips } from '../analysis/error-parity.ts';
import type { Machine } from '../analysis/machines/machine.ts';
import type { MergedCopies } from '../analysis/merging/merged-copies.ts';
import { chooseStimulus, type Conditions, type SamplingOptions } from '../analysis/sampling.ts';
import { measureSusceptibility, type Susceptibility } from '../analysis/susceptibility.ts';
import { proveTestability, type Testability } from '../analysis/testability/testability.ts';
import { followsErrors, weighingOf } from '../analysis/weighing.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import { auditedMachines } from '../harden/fsm/audit.ts';
import { hardenMachines, type MachineHardening, type MachineRequest } from '../harden/fsm/harden-machines.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import type { Work } from '../engines/work.ts';
import { deliver, type Hardening, type Picked } from '../harden/harden.ts';
import { keepCopies, type KeptCopies, mergedCopiesIn } from '../harden/keep-copies.ts';
import { type HardenRequest, prepare, type Prepared } from '../harden/prepare.ts';
import type { Construction } from '../harden/scheme.ts';
import { type Curve, traceCurve } from '../harden/curve.ts';
import { hardenRegisters, type RegisterHardening } from '../harden/registers/harden-registers.ts';
import { REGISTER_SCHEMES } from '../harden/registers/schemes.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../harden/registry.ts';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import { type Netlist, sitesOf } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Location, Span } from '../netlist/source.ts';
import type { Workload } from '../netlist/workload.ts';
import { describeLocation } from '../report/design.ts';
import { setupOf, setupText } from '../report/setup.ts';
import type { DesignReading, DesignRequest } from '../verilog/read-design.ts';
import { generateJob } from './block-job.ts';
import { loadWeighing } from './conditions.ts';
import { readRoot, readSources, type RootRequest, withConditions } from './design-root.ts';
import { type GraphInput, HOVER_JOBS } from './hover-jobs.ts';
import { PROOF_JOBS } from './proof-jobs.ts';
import type { Job } from './threads/job.ts';
import { loadWorkloads } from './workloads.ts';

// What the language server runs off its own thread.

/** The background proof stops after a few seconds' work: faults tried, times nodes. */
const PROOF_NODE_ATTEMPTS = 30e6;
const PROOF_CONFLICTS = 10_000;

/** Quick fixes are measured on the thread that reads, which has no time for a long trace. */
const MACHINE_CYCLES = 65_536;

export interface RevisionRequest extends RootRequest {
  /** Differs for each state of each design. */
  readonly revision: number;
}

/** The jobs on machines follow a first look on its thread, and need the syntax that it could not send back. */
let lastRead: { readonly revision: number; readonly read: ReadDesign } | undefined;

async function readAgain(request: RevisionRequest): Promise<ReadDesign> {
  if (lastRead?.revision !== request.revision)
    lastRead = { revision: request.revision, read: await readSources(request) };
  return lastRead.read;
}

export interface FirstLookInput extends RevisionRequest {
  readonly sampling: SamplingOptions;
  /** A larger design is read, but not analysed. */
  readonly maxGates: number;
}

export interface FirstLook {
  readonly reading?: Omit<DesignReading, 'rtl'>;
  readonly isRtl: boolean;
  readonly analysis?: Analysis;
  /** What the figures are to be weighed by, which the analysis may not be yet. */
  readonly conditions?: Conditions;
  /** Present if there is a workload, of which the analysis has only the start. */
  readonly workload?: DesignRequest;
  /** Why there is no reading, or no workload. */
  readonly failure?: { readonly message: string; readonly location?: Location };
  readonly dependencies: ReadonlySet<string>;
}

/** Reads a design, and estimates its figures from one block of vectors. */
export const firstLookJob: Job<FirstLookInput, FirstLook> = {
  name: 'first-look',
  async run({ sampling, maxGates, ...request }, work) {
    const dependencies = new Set<string>();
    try {
      lastRead = undefined;
      const read = await readSources(request, dependencies);
      const { rtl, ...reading } = read.reading;
      lastRead = rtl && { revision: request.revision, read };
      const { netlist } = reading;
      const look = { reading, isRtl: rtl !== undefined, dependencies };
      if (!netlist || netlist.outputs.length === 0 || sitesOf(netlist).length > maxGates) return look;
      const asked = { ...read.request, spec: { ...read.request.spec, testWorkload: undefined } };
      const { workload, failure } = tryWorkload(netlist, asked, sampling.seed, BLOCK_VECTORS);
      const conditions = loadWeighing(netlist, asked);
      // A campaign takes too long for a first look.
      const profile = followsErrors(conditions.profile) ? undefined : conditions.profile;
      const analysis = await analyze(
        netlist,
        { ...sampling, ...conditions, profile, workload, vectors: BLOCK_VECTORS },
        work,
      );
      return { ...look, analysis, conditions, failure, workload: workload && asked };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { isRtl: false, failure: { message: error.message, location: error.location }, dependencies };
    }
  },
};

/** A workload that cannot be read costs the user only the workload. */
function tryWorkload(...given: Parameters<typeof loadWorkloads>): {
  workload?: Workload;
  failure?: FirstLook['failure'];
} {
  try {
    return { workload: loadWorkloads(...given).workload };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const place = error.location ? ` (${describeLocation(error.location)})` : '';
    return {
      failure: {
        message: `${error.message}${place}. Random inputs stand in for the workload`,
        location: given[1].spec.workloadAt,
      },
    };
  }
}

export const workloadJob: Job<
  { readonly netlist: Netlist; readonly request: DesignRequest; readonly seed?: number },
  ReturnType<typeof tryWorkload>
> = {
  name: 'workload',
  run: ({ netlist, request, seed }) => tryWorkload(netlist, request, seed),
};

export const refineJob: Job<GraphInput & { readonly conditions?: Conditions }, Susceptibility> = {
  name: 'refine',
  async run({ graph, sampling, conditions }, work) {
    const stimulus = chooseStimulus(graph, sampling);
    return measureSusceptibility(
      graph,
      stimulus,
      work,
      await weighingOf(graph, { ...sampling, ...conditions }, stimulus, work),
    );
  },
};

export const upsetsJob: Job<GraphInput & Pick<Trial, 'alarm'>, Harms> = {
  name: 'upsets',
  run: ({ graph, sampling: { seed, workload }, alarm }, work) =>
    measureHarms(upsetTrial(graph, { seed, workload, alarm }), work),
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

export const boundsJob: Job<GraphInput & { readonly round: number; readonly known?: Bounds }, Bounds> = {
  name: 'bounds',
  run: ({ graph, sampling: { workload }, round, known }, work) =>
    boundProbabilities(graph, { workload, rounds: [BOUND_ROUNDS[round]], known }, work),
};

export const oddFlipsJob: Job<GraphInput, Uint32Array> = {
  name: 'odd-flips',
  run: ({ graph, sampling }, work) => oddFlips(graph, chooseStimulus(graph, sampling), work),
};

export interface SchemeRequest extends HardenRequest {
  readonly design: RootRequest;
  readonly scheme: string;
}

/** It reads the design again, since what a scheme needs of the syntax does not cross threads. */
async function prepareFor({ design, scheme, ...request }: SchemeRequest, work: Work): Promise<Prepared> {
  const read = await readRoot(design);
  if (!read.reading.netlist) throw new Refusal('the design has errors');
  return prepare(read.reading.netlist, schemeNamed(scheme, DESIGN_SCHEMES), request, work, read);
}

export const hardenJob: Job<SchemeRequest & { readonly picked?: Picked }, Hardening> = {
  name: 'harden',
  run: async (request, work) => deliver(await prepareFor(request, work), request.picked),
};

/** The curve so far, and the point that has just joined it. */
export interface CurveNews {
  readonly curve: Curve;
  readonly index: number;
  readonly built: Construction;
}

export const curveJob: Job<SchemeRequest, Curve, CurveNews> = {
  name: 'curve',
  run: async (request, work, tell) =>
    (await traceCurve(await prepareFor(request, work), (curve, index, built) => tell({ curve, index, built }))).curve,
};

export const machinesJob: Job<RevisionRequest, Machine[]> = {
  name: 'machines',
  run: async (request, work) => auditedMachines((await readAgain(request)).reading, work),
};

export const hardenMachineJob: Job<
  MachineRequest & { readonly design: RevisionRequest; readonly scheme: string },
  MachineHardening
> = {
  name: 'harden-machine',
  run: async ({ design, scheme, ...request }, work) =>
    hardenMachines(
      withConditions(await readAgain(design), request.seed, MACHINE_CYCLES),
      schemeNamed(scheme, MACHINE_SCHEMES),
      request,
      work,
    ),
};

export const hardenRegistersJob: Job<
  MachineRequest & { readonly design: RevisionRequest; readonly scheme: string },
  RegisterHardening
> = {
  name: 'harden-registers',
  run: async ({ design, scheme, ...request }, work) =>
    hardenRegisters(
      withConditions(await readAgain(design), request.seed, MACHINE_CYCLES),
      schemeNamed(scheme, REGISTER_SCHEMES),
      { ...request, language: 'verilog' },
      work,
    ),
};

export const mergedCopiesJob: Job<RevisionRequest, MergedCopies[]> = {
  name: 'merged-copies',
  run: async (request, work) => mergedCopiesIn(await readAgain(request), work),
};

export const keepCopiesJob: Job<{ readonly design: RevisionRequest; readonly places: readonly Span[] }, KeptCopies> = {
  name: 'keep-copies',
  run: async ({ design, places }, work) => keepCopies(await readAgain(design), places, work),
};

export const setupJob: Job<RootRequest, string[]> = {
  name: 'setup',
  run: async (request) => setupText(setupOf(await readSources(request), path.dirname(request.root.path))),
};

export const EDITOR_JOBS: readonly Job<never, unknown, unknown>[] = [
  firstLookJob,
  workloadJob,
  refineJob,
  testabilityJob,
  boundsJob,
  oddFlipsJob,
  ...HOVER_JOBS,
  ...PROOF_JOBS,
  hardenJob,
  curveJob,
  machinesJob,
  hardenMachineJob,
  hardenRegistersJob,
  mergedCopiesJob,
  keepCopiesJob,
  upsetsJob,
  generateJob,
  setupJob,
];
