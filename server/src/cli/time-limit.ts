import { InvalidArgumentError, Option } from 'commander';
import { Budget } from '../engines/model/budget.ts';
import { printMessage } from './terminal.ts';

const DEFAULT_SECONDS = 600;

export function timeLimitOption(): Option {
  return new Option('--time-limit <seconds>', 'what is not settled by then is undecided')
    .default(DEFAULT_SECONDS)
    .argParser((text) => {
      if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0)
        throw new InvalidArgumentError('Give a number of seconds above 0.');
      return Number(text);
    });
}

/** Runs proofs until the time is up or the user presses Ctrl-C. */
export async function withinLimit<Result>(
  seconds: number,
  prove: (budget: Budget) => Promise<Result>,
): Promise<Result> {
  let isCancelled = false;
  const interrupt = (): void => {
    printMessage('stopping with what is settled; press Ctrl-C again to quit');
    isCancelled = true;
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await prove(new Budget(seconds, () => isCancelled));
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
