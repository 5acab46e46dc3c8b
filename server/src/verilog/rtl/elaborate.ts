import { fileText, OutOfTime, tryYosys } from '../../engines/yosys.ts';
import { limitMessage, type Limits } from '../../netlist/limits.ts';
import { type ProblemCode, ReadError } from '../../netlist/problem.ts';
import { unknownModule } from '../top.ts';
import type { Gathered } from './gather.ts';
import { textOf } from './outline.ts';
import type { WordModule } from './words.ts';
import type { YosysInput } from './yosys-input.ts';
import { modulesOf } from './yosys-names.ts';

export type WordDesign = ReadonlyMap<string, WordModule>;

interface Failure {
  readonly message: string;
  /** Text that names a place, as Yosys writes it. */
  readonly where?: string;
  readonly isLimit?: boolean;
}

interface Request {
  readonly input: YosysInput;
  readonly top?: string;
  readonly limits: Limits;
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
  '--no-default-translate-off-format',
].join(' ');

/** What slang says at one of its own limits, and the one of ours that stands behind it. */
const SLANG_LIMITS: readonly (readonly [RegExp, string, keyof Limits])[] = [
  [
    /unroll limit|maximum step limit|maximum number of .*steps|generate loop exceeded/,
    'the number of passes through a loop here',
    'maxLoopSteps',
  ],
  [/evaluation exceeded maximum depth/, 'the nesting of calls', 'maxNesting'],
  [/instantiation exceeded maximum depth|infinitely recursive/, 'the nesting of modules', 'maxNesting'],
];
/** slang counts each statement of a constant function, and the passes of all generate loops together. */
const STATEMENTS_PER_PASS = 10;

/**
 * Has Yosys elaborate the design to word level, with no optimisation, which would merge equal logic.
 * Its own reader takes Verilog, and slang takes SystemVerilog; each is the other's second opinion.
 */
export async function elaborate(gathered: Gathered, input: YosysInput, limits: Limits): Promise<WordDesign> {
  let outcome: WordDesign | Failure;
  try {
    outcome = await withEitherReader(gathered, input, limits);
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    const what = 'a loop or a recursion may be endless: the time to elaborate this, in seconds,';
    outcome = { message: limitMessage(what, 'maxElaborationSeconds', limits), isLimit: true };
  }
  if ('message' in outcome) throw located(outcome, gathered, input);
  return outcome;
}

async function withEitherReader(gathered: Gathered, input: YosysInput, limits: Limits): Promise<WordDesign | Failure> {
  const name = gathered.top?.syntax.name.text ?? '';
  // Any other name would not be safe in a script. Only the top's own modules are given, so Yosys can tell.
  const top = /^[A-Za-z_][\w$]*$/.test(name) ? name : undefined;
  const request = { input, top, limits };
  const needsSlang = input.hasSystemVerilog || hasTableOfNets(gathered) || mayHaveRisingArray(gathered);
  let native = needsSlang ? undefined : await withNativeReader(request, '-sv');
  // The native reader makes a new net of any name that it does not know, mistyped or hierarchical.
  if (native?.design && !native.log.includes('implicitly declared')) return native.design;
  let slang = await withSlang(request, '--best-effort-hierarchy');
  if (slang.failure?.message.includes('module boundary')) slang = await withSlang(request, '');
  if (slang.design) return slang.design;
  const failure = slang.failure as Failure;
  // The native reader has no such limits, and would not come back.
  const limit = SLANG_LIMITS.find(([pattern]) => pattern.test(failure.message));
  if (limit) return { ...failure, message: limitMessage(limit[1], limit[2], limits), isLimit: true };
  if (!/undeclared identifier|unknown module|could not resolve hierarchical/.test(failure.message)) {
    native ??= await withNativeReader(request, '-sv');
    if (native.design) return native.design;
    // Verilog-2001 may use the keywords of SystemVerilog as names.
    const plain = input.hasSystemVerilog ? undefined : await withNativeReader(request, '');
    if (plain?.design) return plain.design;
  }
  return input.place(failure.where) || !native?.failure ? failure : native.failure;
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

async function run(
  script: string,
  files: Record<string, string>,
  limits: Limits,
): Promise<Attempt & { diagnostics?: string }> {
  const { tree, log, hasFailed } = await tryYosys(
    `${script}; write_json design.json`,
    files,
    limits.maxElaborationSeconds,
  );
  const json = hasFailed ? undefined : fileText(tree, 'design.json');
  if (json !== undefined) return { design: modulesOf(json), log };
  const line = /^.*ERROR: .*$/m.exec(log)?.[0];
  const message = line?.replace(/^.*?ERROR: /, '') ?? 'Yosys could not elaborate the design';
  return { failure: { message, where: line }, log, diagnostics: fileText(tree, 'diagnostics.json') };
}

function withNativeReader({ input: { names, files }, top, limits }: Request, dialect: string): Promise<Attempt> {
  const read = `read_verilog ${dialect} -noblackbox ${top ? '-defer' : ''} ${names.join(' ')}`;
  return run(`${read}; hierarchy ${top ? `-top ${top}` : '-auto-top'}; proc -noopt`, files, limits);
}

async function withSlang({ input, top, limits }: Request, hierarchy: string): Promise<Attempt> {
  const { maxLoopSteps: steps, maxNesting } = limits;
  const bounds =
    `--unroll-limit ${steps} --max-generate-steps ${2 * steps} --max-instance-array ${steps} --max-constexpr-steps ${STATEMENTS_PER_PASS * steps} ` +
    `--max-constexpr-depth ${maxNesting} --max-hierarchy-depth ${maxNesting + 1}`;
  const options = `${SLANG_OPTIONS} ${bounds} ${input.rewriter ? '' : '--ignore-assertions'}`;
  const script = `read_slang ${options} ${hierarchy} ${input.names.join(' ')} boxes.sv ${top ? `--top ${top}` : ''}`;
  const attempt = await run(script, { ...input.files, 'boxes.sv': input.boxStubs() }, limits);
  const diagnostics = JSON.parse(attempt.diagnostics?.trim() || '[]') as {
    severity: string;
    message: string;
    location?: string;
  }[];
  const error = diagnostics.find(({ severity }) => severity.includes('error'));
  return error ? { ...attempt, failure: { message: error.message, where: error.location } } : attempt;
}

function located({ message, where, isLimit }: Failure, { top, units }: Gathered, input: YosysInput): ReadError {
  const place =
    input.place(where) ?? (top ? { unit: top.unit, ...top.syntax.name } : { unit: units[0], start: 0, end: 0 });
  const { expanded } = place.unit;
  const stray = input.strayAt(place);
  if (stray) return new ReadError('syntax', stray.message, expanded.spanOf(stray));
  const word = /^(?:[\w$]+|\S)?/.exec(expanded.text.slice(place.start, place.start + 200)) as RegExpExecArray;
  const span = expanded.spanOf({ start: place.start, end: place.start + word[0].length });
  if (isLimit) return new ReadError('limit', message, span);
  const missing = /^unknown module '(.*)'/.exec(message);
  if (missing) return unknownModule(missing[1], span);
  if (message.includes('--udp-handling'))
    return new ReadError('unsupported', 'a user-defined primitive is not read; use --liberty or --blackbox', span);
  const code: ProblemCode = /^expected|syntax error/.test(message) ? 'syntax' : 'elaboration';
  const plain = message.replace(/ ?(at |in )?u\d+\.s?v:[\d.:-]+/g, '').replace(/`\\?([^']*)'/g, "'$1'");
  return new ReadError(code, plain.replace(/[.!]$/, ''), span);
}
