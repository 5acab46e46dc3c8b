import { redoubtProgram } from '../../server/src/cli/program.ts';

/** A command and all those under it. */
export const withSubcommands = (command) => [command, ...command.commands.flatMap(withSubcommands)];

/** What the command line has to say against some words before it runs anything. */
export async function usageError(words) {
  const program = redoubtProgram();
  let said = '';
  for (const command of withSubcommands(program)) {
    command.configureOutput({ writeOut: () => undefined, writeErr: (text) => (said += text) });
    if (command.commands.length === 0) command.action(() => undefined);
  }
  await program.parseAsync(words, { from: 'user' }).catch((error) => {
    if (!error.code?.startsWith('commander.')) throw error;
  });
  return said;
}
