import { fileText, tryYosys } from '../../engines/yosys.ts';
import { type ProblemCode, ReadError } from '../../netlist/problem.ts';
import { unknownModule } from '../top.ts';
import type { Gathered } from './gather.ts';
import { textOf } from './outline.ts';
import type { WordModule } from './words.ts';
import type { YosysInput } from './yosys-input.ts';

export type WordDesign = ReadonlyMap<string, WordModule>;

interface Failure {
  readonly message: string;
  /** Text that names a place, as Yosys writes it. */
  readonly where?: string;
}

interface Attempt {
  readonly design?: WordDesign;
  readonly failure?: Failure;
  readonly log: string;
}

const TABLE_WORDS = 64;

const SLANG_OPTIONS = [
  '-j 1 --single-unit --compat vcs --diag-json diagnostics.json --diag-column-unit byte --timescale 1ns/1ps',
  '--ignore-timing --allow-use-before-declare --allow-toplevel-iface-ports',
  '--no-default-translate-off-format --unroll-limit 100000',
].join(' ');

/**
 * Has Yosys elaborate the design to word level, with no optimisation, which would merge equal logic.
 * Its own reader takes Verilog, and slang takes SystemVerilog; each is the other's second opinion.
 */
export async function elaborate(gathered: Gathered, input: YosysInput): Promise<WordDesign> {
  const name = gathered.top?.syntax.name.text ?? '';
  // Any other name would not be safe in a script. Only the top's own modules are given, so Yosys can tell.
  const top = /^[A-Za-z_][\w$]*$/.test(name) ? name : undefined;
  const needsSlang = input.hasSystemVerilog || hasTableOfNets(gathered) || mayHaveRisingArray(gathered);
  let native = needsSlang ? undefined : await withNativeReader(input, top, '-sv');
  // The native reader makes a new net of any name that it does not know, mistyped or hierarchical.
  if (native?.design && !native.log.includes('implicitly declared')) return native.design;
  let slang = await withSlang(input, top, '--best-effort-hierarchy');
  if (slang.failure?.message.includes('module boundary')) slang = await withSlang(input, top, '');
  if (slang.design) return slang.design;
  const failure = slang.failure as Failure;
  if (!/undeclared identifier|unknown module|could not resolve hierarchical/.test(failure.message)) {
    native ??= await withNativeReader(input, top, '-sv');
    if (native.design) return native.design;
    // Verilog-2001 may use the keywords of SystemVerilog as names.
    const plain = input.hasSystemVerilog ? undefined : await withNativeReader(input, top, '');
    if (plain?.design) return plain.design;
  }
  throw located(input.place(failure.where) || !native?.failure ? failure : native.failure, gathered, input);
}

/** The native reader takes seconds over an array of nets that is assigned word by word, such as an S-box. */
function hasTableOfNets({ modules }: Gathered): boolean {
  return [...modules.values()].some(
    ({ syntax }) =>
      syntax.uses.filter((use) => use.assignment === 'continuous' && use.declared?.dimensions).length >= TABLE_WORDS,
  );
}

/** The native reader numbers the instances of `u [1:4]` from the right, as if it were `u [4:1]`. */
function mayHaveRisingArray({ modules }: Gathered): boolean {
  return [...modules.values()].some(({ unit, syntax }) =>
    syntax.instances.some(({ name, range }) =>
      /^\s*\[(?![^\]]*:\s*0\s*\])/.test(textOf(unit, { start: name.end, end: range.end })),
    ),
  );
}

async function run(script: string, files: Record<string, string>): Promise<Attempt & { diagnostics?: string }> {
  const { tree, log, hasFailed } = await tryYosys(`${script}; write_json design.json`, files);
  const json = hasFailed ? undefined : fileText(tree, 'design.json');
  if (json !== undefined) {
    const { modules } = JSON.parse(json) as { modules: Record<string, WordModule> };
    return { design: new Map(Object.entries(modules)), log };
  }
  const line = /^.*ERROR: .*$/m.exec(log)?.[0];
  const message = line?.replace(/^.*?ERROR: /, '') ?? 'Yosys could not elaborate the design';
  return { failure: { message, where: line }, log, diagnostics: fileText(tree, 'diagnostics.json') };
}

function withNativeReader({ names, files }: YosysInput, top: string | undefined, dialect: string): Promise<Attempt> {
  const read = `read_verilog ${dialect} -noblackbox ${top ? '-defer' : ''} ${names.join(' ')}`;
  return run(`${read}; hierarchy ${top ? `-top ${top}` : '-auto-top'}; proc -noopt`, files);
}

async function withSlang(input: YosysInput, top: string | undefined, hierarchy: string): Promise<Attempt> {
  const options = `${SLANG_OPTIONS} ${input.rewriter ? '' : '--ignore-assertions'}`;
  const script = `read_slang ${options} ${hierarchy} ${input.names.join(' ')} boxes.sv ${top ? `--top ${top}` : ''}`;
  const attempt = await run(script, { ...input.files, 'boxes.sv': input.boxStubs() });
  const diagnostics = JSON.parse(attempt.diagnostics?.trim() || '[]') as {
    severity: string;
    message: string;
    location?: string;
  }[];
  const error = diagnostics.find(({ severity }) => severity.includes('error'));
  return error ? { ...attempt, failure: { message: error.message, where: error.location } } : attempt;
}

function located({ message, where }: Failure, { top, units }: Gathered, input: YosysInput): ReadError {
  const place =
    input.place(where) ?? (top ? { unit: top.unit, ...top.syntax.name } : { unit: units[0], start: 0, end: 0 });
  const { expanded } = place.unit;
  const word = /^(?:[\w$]+|\S)?/.exec(expanded.text.slice(place.start, place.start + 200)) as RegExpExecArray;
  const span = expanded.spanOf({ start: place.start, end: place.start + word[0].length });
  const missing = /^unknown module '(.*)'/.exec(message);
  if (missing) return unknownModule(missing[1], span);
  if (message.includes('--udp-handling'))
    return new ReadError('unsupported', 'a user-defined primitive is not read; use --liberty or --blackbox', span);
  const code: ProblemCode = /^expected|syntax error/.test(message) ? 'syntax' : 'elaboration';
  const plain = message.replace(/ ?(at |in )?u\d+\.s?v:[\d.:-]+/g, '').replace(/`\\?([^']*)'/g, "'$1'");
  return new ReadError(code, plain.replace(/[.!]$/, ''), span);
}
