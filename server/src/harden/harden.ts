import path from 'node:path';
import type { Sampling } from '../analysis/sampling.ts';
import type { Work } from '../engines/work.ts';
import { areaOf, logicDepth, nodeArea } from '../netlist/measures.ts';
import { clockEdges, type Netlist } from '../netlist/netlist.ts';
import { VERSION } from '../netlist/version.ts';
import { type Claims, moveClaims } from '../prove/claims.ts';
import { withInputsLow } from '../prove/detection/self-test.ts';
import type { Detection } from '../prove/detection/watch.ts';
import { proveClaims } from '../prove/prove.ts';
import type { Verdict } from '../prove/verdict.ts';
import type { OutputLanguage } from '../verilog/languages.ts';
import { aimedAt } from './choose.ts';
import { type Cost, costOf, isWithinBudget, tightened } from './cost.ts';
import type { Delivery } from './emit.ts';
import { optionWords } from './options.ts';
import { type HardenRequest, prepare, type Prepared } from './prepare.ts';
import type { Residuals } from './residual.ts';
import type { ReadDesign } from './rtl/emit-rtl.ts';
import { listingOf, type RuleListing } from './rules/listing.ts';
import { withTestPort } from './rules/test-mode.ts';
import { type Construction, type Figure, numberOf, type OptionValues, type Scheme, TARGET } from './scheme.ts';

export interface BeforeAndAfter {
  readonly before: number;
  readonly after: number;
}

export interface Measures extends Cost, Residuals {
  readonly area: BeforeAndAfter;
  readonly depth: BeforeAndAfter;
  readonly sampling: Sampling;
  readonly isWithinBudget: boolean;
  /** It has a checker where others have voters. An upset there does no harm, so its two residuals are one. */
  readonly detectsOnly?: boolean;
  /** Nothing that was found meets the target, and this comes nearest. */
  readonly missesTarget?: boolean;
  readonly figures?: readonly Figure[];
}

export interface Hardening extends Partial<RuleListing> {
  readonly scheme: string;
  readonly values: OptionValues;
  readonly seed: number;
  readonly verdict: Verdict;
  /** Only for a proved design. */
  readonly measures?: Measures;
  /** Only for a proved design that meets its goal. */
  readonly text?: string;
  readonly warnings: readonly string[];
}

/** A point of a curve, and the options under which the curve gives it. */
export interface Picked {
  readonly built: Construction;
  readonly values: OptionValues;
}

export async function harden(
  given: Netlist,
  scheme: Scheme,
  request: HardenRequest,
  work: Work,
  read?: ReadDesign,
): Promise<Hardening> {
  return deliver(await prepare(given, scheme, request, work, read));
}

/** The one path of every scheme: build, emit, read back, prove, measure. */
export async function deliver(prepared: Prepared, picked?: Picked): Promise<Hardening> {
  const { scheme, language, given, original, conversion, report, context, emit } = prepared;
  const { seed, work } = context;
  const { values } = picked ?? prepared;
  const asked = { scheme: scheme.name, values, seed };
  if (conversion && conversion.verdict.status !== 'proved')
    return { ...asked, verdict: conversion.verdict, warnings: [] };

  let isStopped = false;
  const attempt = async (built: Construction): Promise<Delivery & { built: Construction; cost: Cost }> => {
    isStopped = scheme.hasCurve === true && (await work.shouldWrapUp());
    work.step('Reading the text back');
    const delivery = await emit(withTestPort(built), [
      `Redoubt ${VERSION}: ${scheme.title} of ${given.name}${isStopped ? ', from a search that was stopped' : ''}`,
      `redoubt harden ${[scheme.name, ...optionWords({ ...(picked && { curve: true }), ...values, ...conditionOptions(prepared), seed })].join(' ')}`,
      'Proved as written here. The redundancy is deliberate: check that it is still there after synthesis.',
      'redoubt ignore-file untestable-logic, dominant-gate',
    ]);
    return { ...delivery, built, cost: costOf(original, delivery.netlist, delivery.voters) };
  };
  let result = await attempt(picked?.built ?? (await scheme.build(original, values, context)));
  // Edited RTL may elaborate to a few more gates than were planned.
  const planned = costOf(original, result.built.netlist, result.built.voters);
  if (!picked && isWithinBudget(planned, values) && !isWithinBudget(result.cost, values))
    result = await attempt(
      await scheme.build(original, tightened(values, result.cost.overhead - planned.overhead), context),
    );
  const { text, moved, voters, built, cost } = result;

  work.step('Proving');
  const claims = moveClaims(built.claims, moved);
  const design = claims.detection?.selfTest
    ? withInputsLow(result.netlist, claims.detection.selfTest.inputs)
    : result.netlist;
  const verdict = await proveClaims({ original, design, claims });
  if (verdict.status !== 'proved') return { ...asked, verdict, warnings: [] };

  work.step('Measuring the result');
  const residuals = await report.residualsOf({ netlist: design, voters, claims });
  const target = numberOf(values, TARGET) ?? Infinity;
  const isAbove = (found: Residuals): boolean => aimedAt(found, values).value > target;
  const missesTarget = isAbove(residuals) && isAbove(await context.residualsOf(built));
  const measures: Measures = {
    ...cost,
    ...residuals,
    ...(residuals.residual.value === 0 && masksEveryFlip(design, claims) && { residual: { value: 0 } }),
    ...(residuals.residual.value === 0 &&
      flagsEveryFlip(original, claims) && { residual: { value: 0 }, residualWithVoters: { value: 0 } }),
    area: { before: areaOf(original), after: areaOf(design) },
    depth: { before: logicDepth(original), after: logicDepth(design) },
    sampling: report.baseline.sampling,
    isWithinBudget: isWithinBudget(picked ? planned : cost, values),
    detectsOnly: claims.detection !== undefined,
    missesTarget,
    figures: built.figures,
  };
  const warnings = [
    ...(conversion?.losses ?? []),
    ...(given.cells ? ['library cells are taken as plain gates, and areas are in transistors'] : []),
    ...(isStopped ? ['the search was stopped; this is its best result so far'] : []),
    ...workloadNotes(prepared),
    ...(isAbove(residuals) && !missesTarget && context.testStimulus
      ? ['the target is not met under the test workload']
      : []),
    ...((picked && !isWithinBudget(cost, values)) || (isAbove(residuals) && !missesTarget && !context.testStimulus)
      ? ['with its registers brought out, your RTL has a few more gates than were planned, and just misses the goal']
      : []),
    ...built.notes,
    ...result.notes,
    ...cautions(original, language, measures, claims),
  ];
  const listing = listingOf(original, built, result.topNets);
  return {
    ...asked,
    ...listing,
    verdict,
    measures,
    text: measures.isWithinBudget && !missesTarget ? text : undefined,
    warnings,
  };
}

function conditionOptions({ baseline: { sampling } }: Prepared): OptionValues {
  const { profile, workload } = sampling;
  return {
    ...(profile && { profile }),
    ...(workload && { workload: path.basename(workload.file).replace(/[^\w.+-]/g, '_') }),
  };
}

function workloadNotes({ baseline, report }: Prepared): string[] {
  return [...new Set([baseline, report.baseline])].flatMap(
    ({ sampling: { workload } }) => workload?.notes.map((note) => `${workload.file}: ${note}`) ?? [],
  );
}

/** With three proved-equal copies behind every vote, a residual of 0 is a fact and not a sample. */
function masksEveryFlip(design: Netlist, { flipFlops, votes, shared = [] }: Claims): boolean {
  if (shared.length > 0) return false;
  const full = votes.filter(
    ({ replicas, rule }) => rule === 'majority' && replicas.filter(({ bound }) => bound === 'equal').length === 2,
  );
  const covered = new Set(full.flatMap(({ output, original }) => [output, original]));
  return [...flipFlops, ...design.outputs].every((node) => covered.has(node) || nodeArea(design, node) === 0);
}

function flagsEveryFlip({ flipFlops }: Netlist, { detection }: Claims): boolean {
  return detection?.covers === 'endpoints' || (detection?.covers === 'gates' && flipFlops.length === 0);
}

function cautions(
  original: Netlist,
  language: OutputLanguage,
  { residual, residualWithVoters }: Measures,
  { votes, detection }: Claims,
): string[] {
  if (detection) return detectionCautions(original, language, detection);
  if (votes.length === 0) return [];
  const cases: [boolean, string][] = [
    [
      residual.value >= 1,
      'even with hardened voters, this design fails at least as often as the original; allow more area',
    ],
    [
      residual.value < 1 && residualWithVoters.value >= 1,
      'with ordinary gates as voters, this design fails at least as often as the original; the voters need hardened cells',
    ],
    [
      language !== 'verilog',
      `${language.toUpperCase()} has no keep attributes, so synthesis would merge the copies; write Verilog for synthesis`,
    ],
    [
      clockEdges(original) > 1,
      'the design has several clocks or clock edges: figures take them as one, and synchronisers are copied and voted like any flip-flop',
    ],
  ];
  return cases.flatMap(([applies, caution]) => (applies ? [caution] : []));
}

function detectionCautions(original: Netlist, language: OutputLanguage, { isRegistered }: Detection): string[] {
  return [
    ...(language === 'verilog'
      ? []
      : [
          `${language.toUpperCase()} has no keep attributes, so synthesis would remove the checker; write Verilog for synthesis`,
        ]),
    ...(clockEdges(original) > 1
      ? [
          'the design has several clocks or clock edges: figures take them as one, and a synchroniser may raise the alarm with no fault',
        ]
      : []),
    ...(isRegistered && original.flipFlops.length === 0
      ? ["the design has no flip-flops, so it gains a clock for the alarm's register"]
      : []),
  ];
}
