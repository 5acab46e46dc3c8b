import { analyze } from '../analysis/analyze.ts';
import { type AlarmChoices, alarmChoicesOf, isTwoRail, usualLatencyOf } from '../analysis/quiet-outputs.ts';
import type { Susceptibility } from '../analysis/susceptibility.ts';
import { Budget } from '../engines/model/budget.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Work } from '../engines/work.ts';
import { quoted } from '../formats/words.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { isWarning, Refusal } from '../netlist/problem.ts';
import { explain } from '../prove/explain/explain.ts';
import { ProofCache } from '../prove/upsets/cache.ts';
import { verify, type VerifyRequest } from '../prove/verify/verify.ts';
import { type Design, designOf } from '../report/design.ts';
import { explanationLines } from '../report/explanation.ts';
import { type ProofReport, proofReport } from '../report/proof-summary.ts';
import { readSources, type RootRequest } from './design-root.ts';
import type { Job } from './threads/job.ts';

// The proofs that the editor's user asks for.

interface ProofInput {
  readonly design: Design;
  /** The time limit. */
  readonly seconds: number;
  readonly seed: number;
}

/** It lasts as long as the thread, so a proof after an edit finds the cones that the edit left alone. */
const cache = new ProofCache();

export const moduleJob: Job<RootRequest, Design> = {
  name: 'module',
  async run(request) {
    const { reading } = await readSources(request);
    const design = designOf(reading);
    if (design) return design;
    const problem = reading.problems.find((found) => !isWarning(found));
    throw new Refusal(`${quoted(request.top ?? '')} cannot be read by itself: ${problem?.message}`);
  },
};

async function sampleOf(netlist: Netlist, work: Work): Promise<Susceptibility> {
  if (netlist.outputs.length === 0) throw new Refusal(`${quoted(netlist.name)} has no outputs`);
  return (await analyze(netlist, { vectors: BLOCK_VECTORS }, work)).susceptibility;
}

export const alarmsJob: Job<Netlist, AlarmChoices> = {
  name: 'alarms',
  run: async (netlist, work) => alarmChoicesOf(netlist, await sampleOf(netlist, work)),
};

export const proofJob: Job<ProofInput & Pick<VerifyRequest, 'alarm' | 'latency' | 'faults'>, ProofReport> = {
  name: 'proof',
  async run({ design, seconds, ...question }, work) {
    const start = performance.now();
    const { netlist } = design;
    const port = netlist.ports.find(({ name }) => name === question.alarm?.replace(/=[01]$/, ''));
    const request: VerifyRequest = {
      ...question,
      design: netlist,
      twoRail: port?.nodes.length === 2 && isTwoRail(port, await sampleOf(netlist, work)),
      latency: question.latency ?? (port && usualLatencyOf(netlist, port)),
      simplifications: design.simplifications,
      cache,
      step: (description) => work.step(description),
    };
    const verification = await verify(request, new Budget(seconds, () => work.shouldWrapUp()));
    return proofReport(design, verification, (performance.now() - start) / 1000);
  },
};

export const explainJob: Job<ProofInput & { readonly register: string }, string[]> = {
  name: 'explain',
  async run({ design, seconds, seed, register }, work) {
    const { candidates, isSure } = alarmChoicesOf(design.netlist, await sampleOf(design.netlist, work));
    const port = design.netlist.ports.find(({ name }) => name === candidates.at(0)?.replace(/=0$/, ''));
    const alarm =
      isSure && port?.nodes.length === 1 ? { alarm: candidates[0], latency: usualLatencyOf(design.netlist, port) } : {};
    const deadline = performance.now() + 1000 * seconds;
    return explanationLines(
      design,
      explain(design, { register, seed, ...alarm }, () => performance.now() > deadline),
    );
  },
};

export const PROOF_JOBS: readonly Job<never, unknown, unknown>[] = [moduleJob, alarmsJob, proofJob, explainJob];
