import path from 'node:path';
import { stemOf } from '../netlist/names.ts';
import type { Control, Netlist } from '../netlist/netlist.ts';
import { isWarning } from '../netlist/problem.ts';
import { locate } from '../netlist/source.ts';
import type { DesignReading, DesignRequest } from '../verilog/read-design.ts';
import { RESET_NAME } from '../verilog/resets.ts';
import { describeDesign, describeLocation } from './design.ts';
import { count, grouped, sentence } from './wording.ts';

const MOST_PROBLEMS = 10;

/** A design as it was read, and what was asked for. */
export interface SetupSubject {
  readonly reading: DesignReading;
  readonly request: DesignRequest;
  readonly projectFile?: string;
}

/** What was chosen, or `none`, and the reason. */
export interface Choice {
  readonly name: string;
  readonly why: string;
}

export interface Setup {
  /** Absent while the design has errors, and then there are no clocks or resets either. */
  readonly summary?: string;
  readonly top?: Choice;
  readonly clocks: readonly Choice[];
  readonly resets: readonly Choice[];
  readonly files: readonly Choice[];
  readonly project: Choice;
  readonly inputs: Choice;
  /** Errors first. */
  readonly problems: readonly string[];
}

type Shown = (file: string) => string;

/** What the reader chose, and why. Paths are relative to `folder`. */
export function setupOf(subject: SetupSubject, folder: string): Setup {
  const { reading, request, projectFile } = subject;
  const { netlist, problems, sources } = reading;
  const { workload } = request.spec;
  const shown: Shown = (file) => path.relative(folder, file);
  const described = problems
    .toSorted((a, b) => Number(isWarning(a)) - Number(isWarning(b)))
    .map((problem) => {
      const location = locate(sources[problem.span.file], problem.span.start);
      const place = describeLocation({ ...location, file: shown(location.file) });
      return `${place}: ${isWarning(problem) ? 'warning' : 'error'}: ${problem.message}`;
    });
  return {
    summary: netlist && describeDesign(netlist),
    top: netlist && { name: netlist.name, why: whyTop(netlist, subject) },
    clocks: netlist ? clocksOf(netlist) : [],
    resets: netlist ? resetsOf(netlist, request) : [],
    files: sources.map((source, file) => ({ name: shown(source.path), why: whyFile(file, subject, shown) })),
    project:
      projectFile === undefined
        ? { name: 'none', why: 'there is no redoubt.json beside the first file, or above it' }
        : { name: shown(projectFile), why: 'its settings apply to these files' },
    inputs:
      workload === undefined || workload === 'none'
        ? { name: 'random', why: 'no workload is named' }
        : { name: shown(workload), why: 'it is named as the workload' },
    problems: described,
  };
}

function whyTop({ name }: Netlist, { reading: { problems, sources }, request }: SetupSubject): string {
  if (request.spec.top !== undefined) return 'it is named as the top';
  if (request.language === 'blif') return 'it is the first model of its file';
  if (request.language !== 'verilog') return 'its file holds one design';
  const doubt = problems.find(({ message }) => message.startsWith('several modules could be the top'));
  if (!doubt) return 'no other design module in the given files instantiates it';
  const reason = stemOf(sources[doubt.span.file].path) === name ? 'named like its file' : 'the largest';
  return `several modules could be the top, and this one is ${reason}`;
}

/** Each input and level once, with the number of times that it occurs. */
function tally(controls: readonly Control[]): (Control & { times: number })[] {
  const counted = new Map<number, Control & { times: number }>();
  for (const { input, level } of controls)
    counted.set(2 * input + level, { input, level, times: (counted.get(2 * input + level)?.times ?? 0) + 1 });
  return [...counted.values()];
}

function clocksOf({ flipFlops, names }: Netlist): Choice[] {
  if (flipFlops.length === 0) return [{ name: 'none', why: 'the design has no flip-flops' }];
  const implicit = flipFlops.filter(({ clock }) => !clock).length;
  return [
    ...tally(flipFlops.flatMap(({ clock }) => clock ?? [])).map(({ input, level, times }) => ({
      name: names[input],
      why: `its ${level ? 'rising' : 'falling'} edge clocks ${count(times, 'flip-flop')}`,
    })),
    ...(implicit > 0 ? [{ name: 'implicit', why: `no input is the clock of ${count(implicit, 'flip-flop')}` }] : []),
  ];
}

function resetsOf(netlist: Netlist, { spec, language }: DesignRequest): Choice[] {
  const { flipFlops, syncResets = [], inputs, names } = netlist;
  if (flipFlops.length === 0) return [{ name: 'none', why: 'the design has no flip-flops' }];
  const active = ({ level }: Control): string => `active ${level ? 'high' : 'low'}`;
  const evidence = spec.resets ? 'it is named as a reset' : 'its name suggests a reset, and it forces flip-flops';
  const found = [
    ...tally(flipFlops.flatMap(({ resets }) => resets)).map((reset) => ({
      name: names[reset.input],
      why: `asynchronous, ${active(reset)}; it sets or clears ${count(reset.times, 'flip-flop')}`,
    })),
    ...syncResets.map((reset) => ({ name: names[reset.input], why: `synchronous, ${active(reset)}; ${evidence}` })),
  ];
  if (found.length > 0) return found;
  if (spec.resets) return [{ name: 'none', why: "'none' is named as the reset" }];
  if (language !== 'verilog') return [{ name: 'none', why: 'in this format, a reset must be named' }];
  const namesake = inputs.map((input) => names[input]).find((name) => RESET_NAME.test(name));
  const why =
    namesake === undefined
      ? 'no flip-flop has an asynchronous reset, and no input has a name like one'
      : `'${namesake}' has a name like one, but is a bit of a bus or forces no more flip-flops at one level`;
  return [{ name: 'none', why }];
}

function whyFile(
  file: number,
  { reading: { sources, symbols }, request: { spec } }: SetupSubject,
  shown: Shown,
): string {
  const own = sources[file].path;
  const isAmong = (files: readonly string[] = []): boolean => files.some((other) => shown(other) === shown(own));
  const modules = new Set(symbols.instances.flatMap(({ module }) => (module?.span.file === file ? [module.name] : [])));
  const holding = modules.size > 0 ? `, and defines ${[...modules].join(', ')}` : '';
  if (isAmong(spec.files)) return `it was given${holding}`;
  const includes = (text: string): boolean =>
    Array.from(text.matchAll(/`include\s*"(?:[^"\n]*[/\\])?([^"\n]*)"/g)).some(
      ([, name]) => name === path.basename(own),
    );
  const includer = sources.find(({ text }) => includes(text));
  if (includer) return `${shown(includer.path)} includes it`;
  if (isAmong(spec.libraryFiles)) return `it is listed as a library or in the project${holding}`;
  return `it was found in a search for what the design uses${holding}`;
}

export function setupText({ summary, top, clocks, resets, files, project, inputs, problems }: Setup): string[] {
  const section = (title: string, choices: readonly Choice[]): string[] =>
    choices.length === 0 ? [] : ['', title, ...choices.map(({ name, why }) => `  ${name}: ${why}`)];
  const more = problems.length > MOST_PROBLEMS ? [`and ${grouped(problems.length - MOST_PROBLEMS)} more`] : [];
  return [
    summary ?? sentence('no design could be read, so no top, clock or reset is chosen'),
    ...section('Top', top ? [top] : []),
    ...section('Clock', clocks),
    ...section('Reset', resets),
    ...section('Files', files),
    ...section('Inputs', [inputs]),
    ...section('Project file', [project]),
    '',
    problems.length > 0 ? 'Problems' : 'No problem was found in reading.',
    ...[...problems.slice(0, MOST_PROBLEMS), ...more].map((line) => `  ${line}`),
    '',
    'To choose otherwise, give --top, --clock, --reset, -f, -I or --workload;',
    'or put "top", "clocks", "resets", "files", "includeDirs" or "workload" in redoubt.json.',
  ];
}
