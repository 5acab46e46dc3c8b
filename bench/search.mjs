// The default search of approximate TMR: the whole command, and the wait for the picker's first point.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { startServer } from '../test/support/language-client.mjs';
import { CAPABILITIES, inScratchFolder, judged, millisecondsFor, printTable, redoubt, rounded } from './measure.mjs';

/** Each with its most seconds, and its most seconds to the first point. */
const CIRCUITS = [
  ['mapped/b12.bench', 20, 2],
  ['mapped/x1.bench', 20, 2],
  ['mapped/frg2.bench', 20, 2],
  ['mapped/alu4.bench', 20, 2],
  ['mapped/c3540.bench', 20, 2],
  ['iscas85/c1908.bench', 20, 2],
  ['mapped/c7552.bench', 120, 2],
  ['iscas85/c7552.bench', 120, 2],
  ['iscas89/s5378.bench'],
  ['iscas89/s15850.bench'],
  ['iscas89/s38417.bench'],
];

export async function secondsToFirstPoint(file, method, params) {
  const server = await startServer({ capabilities: CAPABILITIES });
  const { uri } = server.open(pathToFileURL(file).href, fs.readFileSync(file, 'utf8'));
  await server.notified('redoubt/results', ({ state }) => state === 'ready');
  const cancel = new CancellationTokenSource();
  const searching = server.connection.sendRequest(method, { uri, id: uri, ...params }, cancel.token);
  const milliseconds = await millisecondsFor(() =>
    Promise.race([searching, server.notified('redoubt/curveNews', ({ view }) => view?.points.length > 0)]),
  );
  cancel.cancel();
  await searching.catch(() => undefined);
  await server.stop();
  return milliseconds / 1000;
}

export async function search() {
  const rows = [];
  for (const [name, most = Infinity, mostToFirst = Infinity] of CIRCUITS) {
    const file = benchmark(name);
    const { stdout, seconds } = inScratchFolder((folder) =>
      redoubt(['harden', 'atmr', file, '-o', path.join(folder, 'hard.v'), '--format', 'json']),
    );
    const first = await secondsToFirstPoint(file, 'redoubt/curve', { scheme: 'atmr' });
    rows.push({
      Circuit: name,
      Sites: fs.readFileSync(file, 'utf8').match(/=/g).length,
      Seconds: judged(seconds, seconds <= most),
      Target: most < Infinity ? most : '',
      'First point, s': judged(first, first <= mostToFirst),
      residual: rounded(JSON.parse(stdout).residual),
    });
  }
  printTable('Approximate TMR by search, at the default budget', rows);
}
