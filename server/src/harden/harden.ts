import { DEFAULT_SEED, type Sampling } from '../analysis/sampling.ts';
import type { Work } from '../engines/work.ts';
import { areaOf, logicDepth, nodeArea } from '../netlist/measures.ts';
import { clockEdges, type Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { alarmOf, type Claims, moveClaims } from '../prove/claims.ts';
import { proveClaims } from '../prove/prove.ts';
import type { Verdict } from '../prove/verdict.ts';
import type { OutputLanguage } from '../verilog/languages.ts';
import { type Cost, costOf, isWithinBudget, tightened } from './cost.ts';
import { convert, type Delivery, emitGates } from './emit.ts';
import { optionWords, settleOptions } from './options.ts';
import { measureBaseline, measureResiduals, type Residuals, type Scope } from './residual.ts';
import { type ReadDesign, rtlEmitter } from './rtl/emit-rtl.ts';
import type { Construction, Figure, OptionValues, Scheme } from './scheme.ts';

export interface HardenRequest {
  readonly values: OptionValues;
  readonly language: OutputLanguage;
  readonly seed?: number;
}

export interface BeforeAndAfter {
  readonly before: number;
  readonly after: number;
}

export interface Measures extends Cost, Residuals {
  readonly area: BeforeAndAfter;
  readonly depth: BeforeAndAfter;
  readonly sampling: Sampling;
  readonly isWithinBudget: boolean;
  readonly figures?: readonly Figure[];
}

export interface Hardening {
  readonly scheme: string;
  readonly values: OptionValues;
  readonly seed: number;
  readonly verdict: Verdict;
  /** Only for a proved design. */
  readonly measures?: Measures;
  /** Only for a proved design within its budget. */
  readonly text?: string;
  readonly warnings: readonly string[];
}

/** The one path of every scheme: build, emit, read back, prove, measure. With `read`, Verilog output keeps the user's RTL. */
export async function harden(
  given: Netlist,
  scheme: Scheme,
  request: HardenRequest,
  work: Work,
  read?: ReadDesign,
): Promise<Hardening> {
  const { language, seed = DEFAULT_SEED } = request;
  const values = settleOptions(scheme, request.values);
  const obstacle = scheme.obstacle(given);
  if (obstacle) throw new Refusal(`cannot harden '${given.name}': ${obstacle}`);
  const asked = { scheme: scheme.name, values, seed };
  const rtl = language === 'verilog' ? read?.reading.rtl : undefined;
  const emitRtl = read && rtl && rtlEmitter(read, rtl);

  // Before and after are compared as the output language holds them.
  work.step('Measuring the original');
  const conversion = emitRtl ? undefined : await convert(given, language, []);
  if (conversion && conversion.verdict.status !== 'proved')
    return { ...asked, verdict: conversion.verdict, warnings: [] };
  const original = conversion ? withResetsOf(given, conversion.netlist) : { ...given, cells: undefined };
  const baseline = await measureBaseline(original, seed, work);
  const residualsOf = ({ netlist, voters, claims }: Construction): Promise<Residuals> =>
    measureResiduals(baseline, netlist, voters, work, scopeOf(netlist, claims));
  const header = [
    `Redoubt ${VERSION}: ${scheme.title} of ${given.name}`,
    `redoubt harden ${[scheme.name, ...optionWords({ ...values, seed })].join(' ')}`,
    'Proved as written here. The redundancy is deliberate: check that it is still there after synthesis.',
    'redoubt ignore-file untestable-logic, dominant-gate',
  ];
  const attempt = async (aim: OptionValues): Promise<Delivery & { built: Construction; cost: Cost }> => {
    const built = await scheme.build(original, aim, { seed, work, residualsOf });
    work.step('Reading the text back');
    const delivery = emitRtl ? await emitRtl(built, header) : emitGates(built, language, header);
    return { ...delivery, built, cost: costOf(original, delivery.netlist, delivery.voters) };
  };
  let result = await attempt(values);
  // Edited RTL may elaborate to a few more gates than were planned.
  const planned = costOf(original, result.built.netlist, result.built.voters);
  if (isWithinBudget(planned, values) && !isWithinBudget(result.cost, values))
    result = await attempt(tightened(values, result.cost.overhead - planned.overhead));
  const { text, netlist: design, moved, voters, built, cost } = result;

  work.step('Proving');
  const claims = moveClaims(built.claims, moved);
  const verdict = await proveClaims({ original, design, claims });
  if (verdict.status !== 'proved') return { ...asked, verdict, warnings: [] };

  work.step('Measuring the result');
  const residuals = await measureResiduals(baseline, design, voters, work, scopeOf(design, claims));
  const measures: Measures = {
    ...cost,
    ...residuals,
    ...(residuals.residual.value === 0 && masksEveryFlip(design, claims) && { residual: { value: 0 } }),
    area: { before: areaOf(original), after: areaOf(design) },
    depth: { before: logicDepth(original), after: logicDepth(design) },
    sampling: baseline.sampling,
    isWithinBudget: isWithinBudget(cost, values),
    figures: built.figures,
  };
  const warnings = [
    ...(conversion?.losses ?? []),
    ...(given.cells ? ['library cells are taken as plain gates, and areas are in transistors'] : []),
    ...built.notes,
    ...result.notes,
    ...cautions(original, language, measures, claims),
  ];
  return { ...asked, verdict, measures, text: measures.isWithinBudget ? text : undefined, warnings };
}

function scopeOf(design: Netlist, claims: Claims): Scope {
  const alarm = alarmOf(design, claims);
  return alarm === undefined ? {} : { alarm: { nodes: [alarm], latency: 0 } };
}

function withResetsOf({ inputs, syncResets }: Netlist, converted: Netlist): Netlist {
  const moved = syncResets?.map(({ input, level }) => ({ input: converted.inputs[inputs.indexOf(input)], level }));
  return moved ? { ...converted, syncResets: moved } : converted;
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

function cautions(
  original: Netlist,
  language: OutputLanguage,
  { residual, residualWithVoters }: Measures,
  { votes }: Claims,
): string[] {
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
