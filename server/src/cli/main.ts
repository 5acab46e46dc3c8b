#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { analyzeCommand } from './analyze.ts';
import { classifyCommand } from './classify.ts';
import { convertCommand } from './convert.ts';
import { coverageCommand } from './coverage.ts';
import { exploreCommand } from './explore.ts';
import { fitCommand } from './fit.ts';
import { generateCommand } from './generate.ts';
import { hardenCommand } from './harden.ts';
import { injectCommand } from './inject.ts';
import { mergeCommand } from './merge.ts';
import { Exit, printMessage } from './terminal.ts';
import { verifyCommand } from './verify.ts';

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

function report(error: unknown): Exit {
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.done : Exit.badInput;
  if (error instanceof Refusal) {
    printMessage(error.message, error.location);
    return Exit.badInput;
  }
  printMessage(`internal error: ${error instanceof Error ? error.message : String(error)}`);
  return Exit.internalError;
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? process.exitCode : report(error));
});

const program = new Command('redoubt')
  .description('See where soft errors hurt a design, harden it, and prove the result.')
  .version(VERSION)
  .exitOverride();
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
  generateCommand(),
  convertCommand(),
  lspCommand(),
])
  program.addCommand(command.exitOverride());
await program.parseAsync().catch((error: unknown) => (process.exitCode = report(error)));
