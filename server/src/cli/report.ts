import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError, type Option } from 'commander';
import { DEFAULT_CYCLES, DEFAULT_RUNS, MOST_CYCLES, MOST_RUNS } from '../analysis/campaign/campaign.ts';
import { DEFAULT_VECTORS, MAX_VECTORS } from '../analysis/sampling.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isSameFile, replaceFiles } from '../project/files.ts';
import {
  gatherReview,
  REVIEW_FORMATS,
  type ReviewFormat,
  reviewFormatOf,
  reviewText,
} from '../project/review/gather.ts';
import { asksForProof } from '../project/review/proof.ts';
import { dataFilesOf } from '../project/review/record.ts';
import { ALL_SCHEMES, DEFAULT_BUDGET, DEFAULT_PROOF_SECONDS, type ReviewOptions } from '../project/review/request.ts';
import { type Part, PARTS } from '../report/review/review.ts';
import { printable } from '../report/wording.ts';
import {
  collect,
  openDesign,
  rowsOption,
  stateOption,
  wholeNumber,
  wholeNumberOrAll,
  withCommonOptions,
  workFor,
} from './common.ts';
import { EXIT_FOR } from './destination.ts';
import { Exit, printMessage, showProgress } from './terminal.ts';
import { timeLimitOption } from './time-limit.ts';
import { openOriginal, type ProofOptions, withProofOptions } from './verify.ts';

const MOST_BUDGET = 1000;
/** They change no figure, so the report does not record them. */
const UNRECORDED = ['output', 'format', 'threads'];

interface Options extends Omit<ProofOptions, 'format'>, ReviewOptions {
  readonly output?: readonly string[];
  readonly format?: ReviewFormat;
  readonly rows: number | 'all';
}

export function reportCommand(): Command {
  const command = new Command('report')
    .description('write one HTML file for a design review, or a CSV sheet for an FMEDA')
    .option('-o, --output <file>', 'the .html or .csv file to write; repeat it for both', collect)
    .option('--skip <parts>', `leave these out, with commas between: ${PARTS.join(', ')}`, parts)
    .addOption(rowsOption())
    .option(
      '--vectors <n|all>',
      `vectors for the ranking (default: all if that is quick, else ${DEFAULT_VECTORS})`,
      wholeNumberOrAll(MAX_VECTORS),
    )
    .addOption(stateOption())
    .option(
      '--runs <n|all>',
      `runs of the campaign for each site (default: ${DEFAULT_RUNS}, or fewer in a large design)`,
      wholeNumberOrAll(MOST_RUNS),
    )
    .option(
      '--cycles <n>',
      `cycles for which a fault is followed (default: ${DEFAULT_CYCLES}, or fewer in a large design)`,
      wholeNumber(1, MOST_CYCLES),
    )
    .option(
      '--schemes <names>',
      `the schemes of the trade-offs, with commas between, or '${ALL_SCHEMES}' (default: the quick ones)`,
    )
    .option(
      '--budget <pct>',
      `name the best point within so much more area (default: ${DEFAULT_BUDGET})`,
      wholeNumber(1, MOST_BUDGET),
    )
    .optionsGroup('The proof (any of these but --time-limit asks for one):')
    .option('--verify', 'try a proof, even if no protection is recognised');
  withCommonOptions(withProofOptions(command).addOption(timeLimitOption().default(DEFAULT_PROOF_SECONDS)));
  const format = command.options.find(({ long }) => long === '--format') as Option;
  format.choices(REVIEW_FORMATS).default(undefined).description = 'form of the result (default: by the name of -o)';
  command.setOptionValueWithSource('format', undefined, 'default');
  return command.action(async (files: string[], options: Options) => {
    process.exitCode = await run(files, options, commandLine(command, files));
  });
}

function parts(text: string, earlier: readonly Part[] = []): Part[] {
  const names = text.split(',').map((name) => name.trim());
  if (!names.every((name) => PARTS.some((part) => part === name)))
    throw new InvalidArgumentError(`The parts are ${PARTS.join(', ')}.`);
  return PARTS.filter((part) => names.includes(part) || earlier.includes(part));
}

/** What was typed, with the options in the order of the help. */
function commandLine(command: Command, files: readonly string[]): string {
  const words = command.options.flatMap((option) => {
    const key = option.attributeName();
    if (command.getOptionValueSource(key) !== 'cli' || UNRECORDED.includes(key)) return [];
    return [command.getOptionValue(key) as string | number | true | string[]].flat().flatMap((value) => {
      const typed = key === 'model' && typeof value === 'number' ? `bits:${value}` : String(value);
      return [`${option.long}`, ...(value === true ? [] : [typed])];
    });
  });
  const quoted = (word: string): string => (/^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
  return ['redoubt', 'report', ...files, ...words].map(quoted).join(' ');
}

/** With no file, it goes to standard output. */
function destinationsOf({ output, format }: Options): { file?: string; format: ReviewFormat }[] {
  if (output === undefined && format !== undefined) return [{ format }];
  if (output === undefined) throw new Refusal('name the file to write, as in -o review.html or -o sheet.csv');
  return [...new Set(output)].map((file) => {
    const named = reviewFormatOf(file);
    const chosen = format ?? named;
    if (!chosen)
      throw new Refusal(`cannot write ${file}: its name must end in .html or .csv, unless you give --format`);
    if (chosen !== (named ?? chosen)) throw new Refusal(`--format ${chosen} does not fit the name ${file}`);
    checkWritable(file);
    return { file, format: chosen };
  });
}

async function run(files: readonly string[], options: Options, command: string): Promise<Exit> {
  const destinations = destinationsOf(options);
  const reading: ProofOptions = { ...options, format: 'text' };
  const { design, ...read } = await openDesign(files, reading);
  if (!design) return Exit.badInput;
  const original = await openOriginal(files, reading);
  if (original && !original.design) return Exit.badInput;
  const subject = { ...read, design, original: original?.design };
  const inputs = [...design.sources, ...(subject.original?.sources ?? []), ...dataFilesOf(subject)].map(
    ({ path }) => path,
  );
  for (const { file } of destinations)
    if (file !== undefined && [...files, ...inputs].some((input) => isSameFile(input, file)))
      throw new Refusal(`${file} is an input; give -o another file`);

  const means = { work: workFor(reading), threads: options.threads ?? availableParallelism() };
  const review = {
    ...(await gatherReview(
      subject,
      options,
      destinations.map(({ format }) => format),
      means,
    )),
    command,
  };
  const texts = destinations.map(({ file, format }) => [file, reviewText(review, format, options.rows)] as const);
  replaceFiles(texts.flatMap(([file, text]) => (file === undefined ? [] : [[file, text] as const])));
  for (const { part, what, options: more } of review.gaps)
    if (!options.skip?.includes(part))
      printMessage(`note: ${what}${more === undefined ? '' : ` (to get it: ${more})`}`);
  showProgress('');
  const { verification } = review;
  if (verification && options.output) process.stdout.write(`Verdict: ${verification.verdict}.\n`);
  for (const [file, text] of texts) process.stdout.write(file === undefined ? text : `Wrote ${printable(file)}\n`);
  return verification && asksForProof(options, subject) ? EXIT_FOR[verification.verdict] : Exit.done;
}
