import { Command, InvalidArgumentError, Option } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import type { Loaded } from '../project/load.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { type UpsetModel, VERIFIED_FAULTS } from '../prove/verify/sites.ts';
import { MOST_TRACES, type Verification, verify, type VerifyRequest } from '../prove/verify/verify.ts';
import type { Design } from '../report/design.ts';
import { REFUTED } from '../report/findings/codes.ts';
import { withoutIgnored } from '../report/findings/findings.ts';
import { placed } from '../report/findings/placed.ts';
import { refutationsOf } from '../report/proof-summary.ts';
import { failureVcd, verificationJson, verificationLines } from '../report/verification.ts';
import { collect, type CommonOptions, openDesign, wholeNumber, withCommonOptions } from './common.ts';
import { EXIT_FOR } from './destination.ts';
import { exitUnread, loggingRefusal, printSarif, withSarifFormat } from './sarif.ts';
import { Exit, printResult, showProgress } from './terminal.ts';
import { timeLimitOption, withinLimit } from './time-limit.ts';
import { writeTraces } from './traces.ts';

const MOST_LATENCY = 64;
const MOST_NAME_CHARACTERS = 100;

export interface ProofOptions
  extends
    CommonOptions,
    Pick<
      VerifyRequest,
      'alarm' | 'twoRail' | 'latency' | 'faults' | 'model' | 'sites' | 'exclude' | 'strikeVoters' | 'hold' | 'same'
    > {
  readonly against?: readonly string[];
  readonly againstTop?: string;
  readonly timeLimit: number;
}

interface VerifyOptions extends ProofOptions {
  readonly traces?: string;
}

export function verifyCommand(): Command {
  const command = withProofOptions(new Command('verify'))
    .description('prove that a protection masks or flags every fault, or show a run in which it does not')
    .option('--traces <folder>', 'write a VCD of each failure there')
    .addOption(timeLimitOption());
  return withSarifFormat(withCommonOptions(command)).action(async (files: string[], options: VerifyOptions) => {
    process.exitCode = await loggingRefusal(options.format, () => run(files, options));
  });
}

export function withProofOptions(command: Command): Command {
  return command
    .option('--against <file>', 'the original, whose outputs must be kept; repeat it for several files', collect)
    .option('--against-top <name>', 'its top module')
    .option(
      '--alarm <net[=level]>',
      "an output or net that says there is an error, or 'none' (default: an output that the original lacks)",
    )
    .option('--two-rail', 'the alarm is a pair whose bits are equal on an error')
    .option('--latency <n>', 'the alarm may come so many cycles after a wrong output', wholeNumber(0, MOST_LATENCY))
    .addOption(
      new Option(
        '--faults <kind>',
        'upsets, transients in gates, both, or none (default: seu, or set if there is no flip-flop)',
      ).choices(VERIFIED_FAULTS),
    )
    .option(
      '--model <bit|register|bits:k>',
      'an upset inverts one bit (the default), any bits of one register, or up to k anywhere',
      upsetModel,
    )
    .option('--sites <name>', 'strike only this register, net or instance; * stands for any text', collect)
    .option('--exclude <name>', 'do not strike it', collect)
    .option('--strike-voters', 'strike also the voters that are single or drive an output')
    .option('--hold <input=level>', 'keep an input, such as a test mode, at 0 or 1', collect)
    .option('--same <inputs>', 'these inputs have one value, as in rstA,rstB,rstC', collect);
}

/** With --against-top alone, the original is another module of the same files. */
export async function openOriginal(files: readonly string[], options: ProofOptions): Promise<Loaded | undefined> {
  const { against, againstTop: top } = options;
  if (!against && top === undefined) return undefined;
  const own = {
    top,
    workload: NO_WORKLOAD,
    testWorkload: NO_WORKLOAD,
    ...(against && { fileList: [], relativeList: [] }),
  };
  return openDesign(against ?? files, { ...options, ...own });
}

function upsetModel(text: string): UpsetModel {
  const bits = text === 'bit' ? '1' : /^bits:([1-9]\d?)$/.exec(text)?.[1];
  if (bits === undefined && text !== 'register')
    throw new InvalidArgumentError("Give 'bit', 'register', or a number of bits as in 'bits:2'.");
  return bits === undefined ? 'register' : Number(bits);
}

async function run(files: readonly string[], options: VerifyOptions): Promise<Exit> {
  const { traces } = options;
  const reading = { ...options, workload: NO_WORKLOAD, testWorkload: NO_WORKLOAD };
  if (options.workload !== undefined && options.workload !== NO_WORKLOAD)
    throw new Refusal('a proof holds for all inputs, so verify takes no --workload');
  const { design, reading: read } = await openDesign(files, reading);
  if (!design) return exitUnread(read, options.format);
  const original = await openOriginal(files, options);
  if (original && !original.design) return exitUnread(original.reading, options.format);
  const request = {
    ...options,
    design: design.netlist,
    original: original?.design?.netlist,
    simplifications: design.simplifications,
    originalSimplifications: original?.design?.simplifications,
    step: showProgress,
  };
  const verification = await withinLimit(options.timeLimit, (budget) => verify(request, budget));
  const written = traces === undefined ? [] : writeTraces(traces, tracesOf(verification), MOST_NAME_CHARACTERS);
  if (options.format === 'sarif') printRefutations(design, verification);
  else
    printResult(options.format, {
      text: () => verificationLines(design, verification, written),
      json: () => verificationJson(design, verification, written),
    });
  return EXIT_FOR[verification.verdict];
}

/** A comment hides a finding, but the verdict stands. */
function printRefutations(design: Design, verification: Verification): void {
  const { sources } = design;
  const { verdict, assumptions, equivalence, noFalseAlarm, singleUpset, vulnerable } = verification;
  const found = refutationsOf(design, verification, Infinity).map(
    ({ message, span }) => ({ code: REFUTED, message, span }) as const,
  );
  const open = [equivalence, noFalseAlarm, singleUpset].flatMap((answer) =>
    answer?.status === 'undecided' ? [`undecided: ${answer.reason}`] : [],
  );
  const untold =
    vulnerable.length > MOST_TRACES ? [`${vulnerable.length} sites fail, and runs are given for ${MOST_TRACES}`] : [];
  printSarif(sources[0].path, {
    findings: placed(withoutIgnored(found, sources), sources),
    warnings: [...new Set(open), ...untold],
    properties: { verdict, assumptions },
  });
}

function tracesOf(verification: Verification): { name: string; text: string }[] {
  const { design } = verification.subject;
  return verification.failures.map((failure) => ({
    name: `${design.name}-${failure.run.flips.length > 0 ? design.names[failure.site] : failure.kind}`,
    text: failureVcd(verification, failure),
  }));
}
