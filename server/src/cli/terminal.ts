import type { Location } from '../netlist/source.ts';
import { describeLocation } from '../report/design.ts';
import { printable } from '../report/wording.ts';

export const Exit = { done: 0, refuted: 1, badInput: 2, undecided: 3, internalError: 4 } as const;
export type Exit = (typeof Exit)[keyof typeof Exit];

export type Format = 'text' | 'json' | 'sarif';

const ERASE_LINE = '\r\u001B[K';

/** Shown on a terminal only, and gone with the next output. */
export function showProgress(description: string): void {
  if (process.stderr.isTTY) process.stderr.write(`${ERASE_LINE}${description}`);
}

export function printResult(format: Format, result: { text: () => readonly string[]; json: () => object }): void {
  showProgress('');
  process.stdout.write(
    `${format === 'json' ? JSON.stringify(result.json()) : result.text().map(printable).join('\n')}\n`,
  );
}

export function printMessage(message: string, location?: Location): void {
  showProgress('');
  process.stderr.write(`${printable(`${location ? describeLocation(location) : 'redoubt'}: ${message}`)}\n`);
}
