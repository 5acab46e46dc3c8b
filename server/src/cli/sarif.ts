import type { Command } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import { Repository } from '../project/repository.ts';
import { withoutIgnored } from '../report/findings/findings.ts';
import { placed, placedRefusal } from '../report/findings/placed.ts';
import { sarifLog, type SarifRun } from '../report/findings/sarif.ts';
import type { DesignReading } from '../verilog/read-design.ts';
import { Exit, type Format, printResult } from './terminal.ts';

/** For a command that has the common options. */
export function withSarifFormat(command: Command): Command {
  const format = command.options.find(({ long }) => long === '--format');
  format?.choices([...(format.argChoices ?? []), 'sarif']);
  return command;
}

/** `file` is one of the design's, by which its repository is found. */
export function printSarif(file: string, run: Omit<SarifRun, 'uriOf'>): void {
  printResult('json', { text: () => [], json: () => sarifLog({ ...run, uriOf: new Repository(file).uriOf }) });
}

/** The problems have been printed as messages. A log has them too. */
export function exitUnread({ problems, sources }: DesignReading, format: Format): Exit {
  if (format === 'sarif') {
    const findings = placed(withoutIgnored(problems, sources), sources);
    printSarif(sources[0].path, { findings, failure: 'the design has mistakes, so it was not examined' });
  }
  return Exit.badInput;
}

/** The next step of a workflow expects a log, even from a run that was refused. */
export async function loggingRefusal(format: Format, run: () => Promise<Exit>): Promise<Exit> {
  try {
    return await run();
  } catch (error) {
    if (format === 'sarif' && error instanceof Refusal) {
      const { message, location } = error;
      printSarif(location?.file ?? '.', {
        findings: location ? [placedRefusal(message, location)] : [],
        failure: message,
      });
    }
    throw error;
  }
}
