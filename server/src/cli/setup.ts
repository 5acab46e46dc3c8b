import { Command } from 'commander';
import { JSON_SCHEMA } from '../report/design.ts';
import { setupOf, setupText } from '../report/setup.ts';
import { type CommonOptions, openDesign, withCommonOptions } from './common.ts';
import { Exit, printResult } from './terminal.ts';

export function setupCommand(): Command {
  const command = new Command('setup').description('say which top, clock, reset and files are chosen, and why');
  return withCommonOptions(command).action(async (files: string[], options: CommonOptions) => {
    const loaded = await openDesign(files, options);
    const setup = setupOf(loaded, '.');
    printResult(options.format, { text: () => setupText(setup), json: () => ({ schema: JSON_SCHEMA, ...setup }) });
    process.exitCode = loaded.design ? Exit.done : Exit.badInput;
  });
}
