import { type Command, Option } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import { explain } from '../prove/explain/explain.ts';
import { type ExplainRequest, MOST_HORIZON, UPSETS } from '../prove/explain/question.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { explanationJson, explanationLines } from '../report/explanation.ts';
import { collect, type CommonOptions, openDesign, wholeNumber } from './common.ts';
import { Exit, printResult, showProgress } from './terminal.ts';

export interface ExplainOptions extends Omit<ExplainRequest, 'register' | 'seed'>, CommonOptions {
  readonly explain?: string;
  /** In seconds. */
  readonly timeLimit?: number;
}

const DEPENDENT = ['upset', 'horizon', 'observe', 'given', 'unknown'] as const;
const UNRELATED = ['flips', 'pairs', 'each', 'traces', 'strobe', 'crash', 'hang', 'progress', 'rounds'];

export function withExplainOptions(command: Command): Command {
  return command
    .optionsGroup('Explaining one register:')
    .addOption(
      new Option(
        '--explain <register>',
        'say under which condition an upset of a register or memory is harmless',
      ).conflicts(UNRELATED),
    )
    .addOption(new Option('--upset <kind>', 'one bit (the default), the whole word, or any bits of it').choices(UPSETS))
    .option(
      '--horizon <cycles>',
      'how long to follow it (default: until it can reach an output, 3 at most)',
      wholeNumber(1, MOST_HORIZON),
    )
    .option('--observe <net[@cycle]>', 'what must be right (default: the outputs, in every cycle)', collect)
    .option('--given <net[@cycle]=value>', 'fix an input, or a register in cycle 0', collect)
    .option('--unknown <net>', 'leave a net at X', collect)
    .hook('preAction', (own) => {
      const options = own.opts<ExplainOptions>();
      const stray = DEPENDENT.find((name) => options[name] !== undefined);
      if (stray && options.explain === undefined) throw new Refusal(`--${stray} needs --explain`);
    });
}

export async function runExplain(files: readonly string[], options: ExplainOptions): Promise<Exit> {
  const { explain: register = '', upset, horizon, observe, given, unknown, alarm, twoRail, latency, seed } = options;
  if (options.workload !== undefined && options.workload !== NO_WORKLOAD)
    throw new Refusal('--explain weighs all inputs alike, and takes no workload; --given fixes an input');
  const { design } = await openDesign(files, { ...options, workload: NO_WORKLOAD, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  showProgress('Explaining');
  const deadline = performance.now() + 1000 * (options.timeLimit ?? Infinity);
  const request = { register, upset, horizon, observe, given, unknown, alarm, twoRail, latency, seed };
  const explanation = explain(design, request, () => performance.now() > deadline);
  printResult(options.format, {
    text: () => explanationLines(design, explanation),
    json: () => explanationJson(design, explanation),
  });
  return explanation.undecided ? Exit.undecided : Exit.done;
}
