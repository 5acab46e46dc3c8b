import { Command } from 'commander';
import { VERSION } from '../netlist/version.ts';
import { analyzeCommand } from './analyze.ts';
import { classifyCommand } from './classify.ts';
import { convertCommand } from './convert.ts';
import { coverageCommand } from './coverage.ts';
import { exploreCommand } from './explore.ts';
import { fitCommand } from './fit.ts';
import { generateCommand } from './generate.ts';
import { hardenCommand } from './harden.ts';
import { withHelp } from './help.ts';
import { injectCommand } from './inject.ts';
import { mergeCommand } from './merge.ts';
import { setupCommand } from './setup.ts';
import { reportCommand } from './report.ts';
import { verifyCommand } from './verify.ts';

export function redoubtProgram(): Command {
  const program = new Command('redoubt')
    .description('See where soft errors hurt a design, harden it, and prove the result.')
    .version(VERSION);
  for (const command of [
    analyzeCommand(),
    hardenCommand(),
    exploreCommand(),
    verifyCommand(),
    classifyCommand(),
    coverageCommand(),
    injectCommand(),
    mergeCommand(),
    fitCommand(),
    reportCommand(),
    generateCommand(),
    convertCommand(),
    setupCommand(),
    lspCommand(),
  ])
    program.addCommand(command);
  return withHelp(program);
}

function lspCommand(): Command {
  return new Command('lsp')
    .description('serve the Language Server Protocol to an editor')
    .option('--stdio', 'speak on standard input and output, which is the default')
    .option('--clientProcessId <pid>', 'exit when this process does')
    .action(async () => {
      const { serve } = await import('../lsp/server.ts');
      serve(process.stdin, process.stdout);
    });
}
