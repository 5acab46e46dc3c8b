#!/usr/bin/env node
import { CommanderError } from 'commander';
import { memoryRefusal } from '../netlist/memory.ts';
import { Refusal } from '../netlist/problem.ts';
import { inPlainWords } from '../project/files.ts';
import { redoubtProgram } from './program.ts';
import { Exit, printMessage } from './terminal.ts';

function report(thrown: unknown): Exit {
  const error = memoryRefusal(thrown) ?? thrown;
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
  process.exit(error.code === 'EPIPE' ? process.exitCode : report(inPlainWords('write the result', error)));
});

await redoubtProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = report(error)));
