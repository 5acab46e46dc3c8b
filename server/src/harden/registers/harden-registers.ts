import { type Harms, measureHarms, type Trial, upsetTrial } from '../../analysis/campaign/harm.ts';
import type { AlarmOutputs } from '../../analysis/failure-rate.ts';
import { ratioInterval, sum } from '../../analysis/intervals.ts';
import type { MachineDesign } from '../../analysis/machines/find.ts';
import { DEFAULT_SEED } from '../../analysis/sampling.ts';
import type { Work } from '../../engines/work.ts';
import { quoted } from '../../formats/words.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { VERSION } from '../../netlist/version.ts';
import { storedLike } from '../../prove/sequential/pairing.ts';
import { proveStorage } from '../../prove/storage/prove-storage.ts';
import type { OutputLanguage } from '../../verilog/languages.ts';
import { costOf, isWithinBudget } from '../cost.ts';
import { convert } from '../emit.ts';
import type { Hardening, Measures } from '../harden.ts';
import { optionWords, settleOptions } from '../options.ts';
import { withResetsOf } from '../prepare.ts';
import { type Baseline, measureBaseline, measureResiduals, type Ratio, type Residuals } from '../residual.ts';
import type { ReadDesign } from '../rtl/emit-rtl.ts';
import { numberOf, type OptionValues } from '../scheme.ts';
import { asRtl } from '../text/finish.ts';
import type { ChangedFile } from '../text/revision.ts';
import { candidatesIn, type LeftOut } from './candidates.ts';
import { chooseGated, chooseRegisters } from './choose.ts';
import type { Gating } from './gated/gating.ts';
import { gateWorkshop } from './gates.ts';
import { harmlessSites } from './lasting.ts';
import { rtlWorkshop } from './rtl/workshop.ts';
import { CYCLES, GROUP, type RegisterScheme, RUNS } from './schemes.ts';
import type { Draft, Predicate, Unit, Workshop } from './workshop.ts';

export interface RegisterRequest {
  readonly values: OptionValues;
  readonly language: OutputLanguage;
  readonly seed?: number;
  /** The names of flip-flops that need no protection. A register that has only those is left alone. */
  readonly safe?: ReadonlySet<string>;
}

/** The failures from upsets of flip-flops that are left, as a share of the original's. */
export interface UpsetsLeft {
  /** By the campaign that chose. */
  readonly predicted: number;
  /** By a fresh one on the hardened design, in which the added flip-flops are struck too. */
  readonly measured: Ratio;
  readonly runs: number;
  readonly cycles: number;
}

/** For a proved design that meets its goal, there is either a `text` or the changed `files`. */
export interface RegisterHardening extends Hardening {
  readonly registers: readonly {
    readonly name: string;
    readonly bits: number;
    readonly enable?: string;
    readonly duty?: number;
  }[];
  readonly leftOut: readonly LeftOut[];
  /** The output that was added or joined. */
  readonly alarm?: string;
  readonly files?: readonly ChangedFile[];
  readonly upsets?: UpsetsLeft;
  readonly gating?: Gating;
  /** With `safe`: the flip-flops that were left alone for it, and the overhead of protecting those too. */
  readonly spared?: { readonly flipFlops: number; readonly overheadOfAll: number };
}

/** The one path of every register scheme: choose, edit or build, read back, prove, measure. */
export async function hardenRegisters(
  read: ReadDesign,
  scheme: RegisterScheme,
  request: RegisterRequest,
  work: Work,
): Promise<RegisterHardening> {
  const { seed = DEFAULT_SEED } = request;
  const values = settleOptions(scheme, request.values);
  const { workshop, losses } = await workshopFor(read, scheme, { ...request, values, seed });
  const { original } = workshop;
  const { units: candidates, leftOut, notes } = candidatesIn(workshop, values);
  const isSafe = ({ flipFlops, isRequired }: Unit): boolean =>
    !isRequired && flipFlops.every((node) => request.safe?.has(original.names[node]));
  const units = candidates.filter((unit) => !isSafe(unit));
  const conditions = read.conditions ?? {};
  const trial: Trial = {
    ...conditions,
    seed,
    runs: numberOf(values, RUNS),
    cycles: numberOf(values, CYCLES),
    alarm: alarmIn(original, scheme.codeFor(values).alarmAt && 'alarm'),
  };
  const fresh: Trial = {
    ...trial,
    seed: (seed + 1) % 2 ** 32,
    workload: conditions.testWorkload ?? conditions.workload,
  };
  let baseline: Baseline | undefined;
  const residualsOf = async ({ storage, checkers }: Draft): Promise<Residuals> => {
    const { design, alarm, copies } = storage;
    const scope = { ...conditions, workload: fresh.workload, alarm: alarmIn(original, alarm?.port), isQuick: true };
    baseline ??= await measureBaseline(original, seed, work, scope);
    return measureResiduals(baseline, design, checkers, work, {
      alarm: alarmIn(design, alarm?.port),
      flipFlops: storedLike(original, design, copies),
      harmless: harmlessSites(storage),
    });
  };
  const chooser = {
    workshop,
    units,
    values,
    trials: [trial, fresh] as const,
    work,
    residualOf: async (draft: Draft) => (await residualsOf(draft)).residual.value,
  };
  const { choices, draft, ranking, gating, missesTarget } = await (
    scheme.codeFor(values).isSwitched ? chooseGated : chooseRegisters
  )(chooser);
  const { design, alarm, corrects } = draft.storage;
  const registers = choices.map(({ unit, enable, duty }) => ({
    name: unit.name,
    bits: unit.flipFlops.length,
    enable: enable && spelt(original, enable),
    duty,
  }));
  const warnings = [
    ...(choices.length > 0 ? [] : [UNCHANGED]),
    ...losses,
    ...leftOutNotes(leftOut),
    ...(choices.length > 0 ? [...notes, ...draft.notes] : []),
  ];

  work.step('Proving');
  const verdict = await proveStorage(draft.storage);
  const result = { scheme: scheme.name, values, seed, registers, leftOut, verdict, warnings };
  if (verdict.status !== 'proved') return result;
  work.step('Measuring');
  const cost = costOf(original, design, draft.checkers);
  const residuals = await residualsOf(draft);
  const measures: Measures = {
    ...cost,
    ...residuals,
    area: { before: areaOf(original), after: areaOf(design) },
    depth: { before: logicDepth(original), after: logicDepth(design) },
    sampling: (baseline as Baseline).sampling,
    isWithinBudget: isWithinBudget(cost, values),
    detectsOnly: !corrects,
    missesTarget,
  };
  return {
    ...result,
    ...(measures.isWithinBudget && !missesTarget && { text: draft.text, files: draft.files }),
    measures,
    alarm: alarm?.port,
    upsets: ranking && (await upsetsLeft(draft, ranking, fresh, work)),
    gating,
    spared: request.safe && (await sparing(workshop, candidates, units)),
    warnings: [
      ...warnings,
      ...(measures.sampling.workload?.notes ?? []),
      ...(choices.length > 0 ? cautions(measures, gating) : []),
    ],
  };
}

async function sparing(
  workshop: Workshop,
  all: readonly Unit[],
  taken: readonly Unit[],
): Promise<RegisterHardening['spared']> {
  const bitsIn = (units: readonly Unit[]): number => sum(units.map(({ flipFlops }) => flipFlops.length));
  const { storage, checkers } = await workshop.draft(all.map((unit) => ({ unit })));
  return {
    flipFlops: bitsIn(all) - bitsIn(taken),
    overheadOfAll: costOf(workshop.original, storage.design, checkers).overhead,
  };
}

const UNCHANGED = 'no register that helps fits these options, so the design is unchanged';

async function workshopFor(
  read: ReadDesign,
  scheme: RegisterScheme,
  { values, language, seed }: RegisterRequest & { readonly seed: number },
): Promise<{ workshop: Workshop; losses: readonly string[] }> {
  const given = read.reading.netlist as Netlist;
  const code = scheme.codeFor(values);
  const command = `redoubt harden ${[scheme.name, ...optionWords({ ...values, seed })].join(' ')}`;
  const rtl = language === 'verilog' && !given.cells ? await asRtl(read) : undefined;
  if (rtl && (read.reading.rtl || !hasOnlyCells(rtl)))
    return {
      workshop: await rtlWorkshop(read, rtl, {
        code,
        mark: scheme.name,
        command: `Redoubt ${VERSION}: redoubt harden ${scheme.name}`,
      }),
      losses: [],
    };
  const { netlist, verdict, losses } = await convert(given, language, []);
  if (verdict.status !== 'proved')
    throw new Refusal(`the design could not be written as ${language}: ${verdict.reason}`);
  const header = [
    `Redoubt ${VERSION}: ${given.name} with its registers hardened`,
    command,
    'redoubt ignore-file untestable-logic, dominant-gate',
  ];
  return {
    workshop: gateWorkshop(
      withResetsOf(given, netlist),
      code,
      { language, header },
      code.isSwitched === true && !values[GROUP.key],
    ),
    losses,
  };
}

/** A netlist has each flip-flop in an instance of one module, so an edit there could only protect all or none. */
function hasOnlyCells({ rtl }: MachineDesign): boolean {
  return rtl.storage.every(({ name }) => name && name.signal.instance > 0 && name.signal.bits.length === 1);
}

function alarmIn({ ports }: Netlist, port: string | undefined): AlarmOutputs | undefined {
  const found = ports.find(
    ({ name, direction, nodes }) => name === port && direction === 'output' && nodes.length === 1,
  );
  return found && { nodes: found.nodes, latency: 0 };
}

function spelt({ names }: Netlist, predicate: Predicate): string {
  return predicate.map(({ node, value }) => `${value ? '' : '!'}${names[node]}`).join(' && ') || '1';
}

async function upsetsLeft(
  { storage }: Draft,
  { harms, left }: { harms: Harms; left: number },
  trial: Trial,
  work: Work,
): Promise<UpsetsLeft | undefined> {
  work.step('Injecting upsets again');
  const failures = async (netlist: Netlist): Promise<number[]> => {
    const campaign = upsetTrial(netlist, { ...trial, runs: harms.runs, alarm: alarmIn(netlist, storage.alarm?.port) });
    return (await measureHarms(campaign, work)).groups.map((group) => sum(Array.from(group)));
  };
  const [before, after] = [await failures(storage.original), await failures(storage.design)];
  if (sum(before) === 0) return undefined;
  const interval = sum(after) > 0 ? ratioInterval(after, before) : ([0, Math.min(1, 3 / harms.runs)] as const);
  return {
    predicted: left,
    measured: { value: sum(after) / sum(before), interval },
    runs: harms.runs,
    cycles: harms.cycles,
  };
}

/** One for each reason. */
function leftOutNotes(leftOut: readonly LeftOut[]): string[] {
  return [...new Set(leftOut.map(({ why }) => why))].map((why) => {
    const names = leftOut.flatMap((one) => (one.why === why ? [quoted(one.name)] : []));
    return `${names.length > 1 ? `each of ${names.slice(0, 8).join(', ')}${names.length > 8 ? ` and ${names.length - 8} more` : ''}` : names[0]} is left out: ${why}`;
  });
}

function cautions({ residual, residualWithVoters }: Measures, gating?: Gating): string[] {
  return [
    ...(gating
      ? [
          'only a custom cell with a low-power mode saves power; the logic that was written models it, and has the area of TMR',
        ]
      : []),
    ...(residualWithVoters.value >= 1 && residualWithVoters.value > residual.value
      ? [
          'if transients in gates are as likely as upsets, this design fails at least as often as the original; the voters and decoders then need hardened cells',
        ]
      : []),
  ];
}
