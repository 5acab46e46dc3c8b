// From the command to a proved code.
import { judged, printTable, redoubt } from './measure.mjs';

const MOST_SECONDS = 10;
const CODES = ['daec 16', 'daec 32', 'daec 64', 'daec 256', 'packet 32', 'packet 64', 'packet 256'];

export function codes() {
  const rows = CODES.map((words) => {
    const [code, width] = words.split(' ');
    const { seconds } = redoubt(['generate', 'ecc', '--code', code, '--width', width]);
    return { Code: code, Width: width, Seconds: judged(seconds, seconds <= MOST_SECONDS) };
  });
  printTable(`generate ecc; the target is ${MOST_SECONDS} s`, rows);
}
