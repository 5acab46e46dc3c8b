import { type Argument, type Command, InvalidArgumentError, type Option } from 'commander';
import { suggestion } from '../formats/suggest.ts';

/** By command. The kinds of `generate` bring their own. */
export const EXAMPLES: Readonly<Partial<Record<string, readonly string[]>>> = {
  redoubt: ['analyze design.v', 'explore design.v --budget 50 -o hard.v', 'verify hard.v --against design.v'],
  analyze: [
    'analyze design.v',
    'analyze -f files.f --top core --workload run.vcd --rows 40',
    'analyze design.v --format sarif --baseline accepted.json',
  ],
  harden: [
    'harden atmr design.v --budget 60 -o hard.v',
    'harden fsm-hamming design.v --diff',
    'harden register-tmr design.v --budget 20 --in-place',
  ],
  explore: ['explore design.v -o plot.svg', 'explore design.v --budget 50 -o hard.v'],
  verify: ['verify hard.v --against design.v --traces waves', 'verify hard.v --alarm error --latency 1'],
  classify: ['classify design.sv --traces waves', 'classify design.v --explain count'],
  coverage: ['coverage design.v --alarm error --flips 2'],
  inject: ['inject design.v --workload run.vcd', 'inject design.v --runs 100000 --folder shards'],
  merge: ['merge shards'],
  fit: ['fit design.v --upsets-per-bit-day 1e-7', 'fit design.v --technology ours.technology.json --target-fit 10'],
  report: ['report design.v -o review.html -o sheet.csv', 'report hard.v --against design.v -o review.html'],
  generate: ['generate ecc --code daec --width 32 -o ecc.v', 'generate ecc --help'],
  convert: ['convert design.v -o design.blif'],
  setup: ['setup design.v', 'setup -f files.f --top core'],
  lsp: ['lsp --stdio'],
};

export function addExamples(command: Command, examples: readonly string[]): void {
  if (examples.length > 0)
    command.addHelpText('after', ['', 'Examples:', ...examples.map((words) => `  redoubt ${words}`)].join('\n'));
}

/** Gives a command and those under it their examples, and suggestions for a mistyped choice. */
export function withHelp(command: Command): Command {
  addExamples(command, EXAMPLES[command.name()] ?? []);
  for (const choice of [...command.options, ...command.registeredArguments]) suggestChoices(choice);
  for (const inner of command.commands) withHelp(inner);
  return command.exitOverride();
}

function suggestChoices(choice: Option | Argument): void {
  const { argChoices } = choice;
  if (!argChoices) return;
  choice.argParser((given: string) => {
    if (argChoices.includes(given)) return given;
    throw new InvalidArgumentError(`The choices are ${argChoices.join(', ')}${suggestion(given, argChoices) || '.'}`);
  });
}
