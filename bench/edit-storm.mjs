import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { CancellationTokenSource } from 'vscode-languageserver';
import { fromRoot } from '../scripts/build/paths.mjs';
import { startServer } from '../test/support/language-client.mjs';
import { CAPABILITIES, judged, millisecondsFor, printTable, quantile, rounded } from './measure.mjs';

const EDITS = 1000;
const ROUNDS = 4;
const HOVER_MS = 50;
const SETTLE_MS = 2000;
/** From the end of the second round to that of the last: the first two load and compile the code. */
const MOST_GROWTH = 1.1;

const DESIGNS = [
  { file: 'thruster_interlock.bench', comment: '#', net: 'armed     =' },
  { file: 'latch_valve.v', comment: '//', net: 'pulse;' },
];

function residentMegabytes(pid) {
  return Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1000;
}

async function storm({ file, comment, net }) {
  const heapFile = path.join(os.tmpdir(), `redoubt-heap-${process.pid}`);
  const env = {
    NODE_OPTIONS: `--require ${JSON.stringify(fromRoot('bench/live-heap.cjs'))}`,
    LIVE_HEAP_FILE: heapFile,
  };
  const server = await startServer({ capabilities: CAPABILITIES, env });
  // With 100 kB of text, a copy that is kept for each edit would add 100 MB a round.
  const padding = `${comment} ${'padding '.repeat(12)}\n`.repeat(1000);
  const text = `${fs.readFileSync(fromRoot('examples', file), 'utf8')}${comment} edit 0.\n${padding}`;
  const document = server.open(`file:///${file}`, text);
  const textDocument = { uri: document.uri };
  const requests = [
    ['textDocument/hover', { textDocument, position: document.positionOf(net) }],
    ['textDocument/codeLens', { textDocument }],
    ['textDocument/documentSymbol', { textDocument }],
    ['workspace/executeCommand', { command: 'redoubt.server.setup', arguments: [textDocument] }],
    ['redoubt/harden', { ...textDocument, scheme: 'atmr', values: { budget: 50 } }],
  ];
  await document.results('ready');
  const [hovers, settling, memory] = [[], [], []];
  for (let round = 0, edit = 0; round < ROUNDS; round++) {
    const answers = [];
    for (const last = edit + EDITS; edit < last; edit++) {
      document.replace(`edit ${edit}.`, `edit ${edit + 1}.`);
      const cancel = new CancellationTokenSource();
      answers.push(
        server.connection.sendRequest(...requests[edit % requests.length], cancel.token).catch(() => undefined),
      );
      // The cancel, and the next edit, find the work at a different stage each time.
      await delay(edit % 100 === 99 ? 300 : edit % 7);
      cancel.cancel();
      if (edit % 10 === 0) hovers.push(await millisecondsFor(() => document.hover(net)));
    }
    settling.push(await millisecondsFor(() => Promise.all([...answers, document.diagnostics()])));
    await document.results('ready');
    server.notifications.length = 0;
    process.kill(server.pid, 'SIGUSR2');
    await delay(SETTLE_MS);
    memory.push(residentMegabytes(server.pid));
  }
  await server.stop();
  const heap = fs
    .readFileSync(heapFile, 'utf8')
    .trim()
    .split('\n')
    .map((bytes) => bytes / 1e6);
  fs.rmSync(heapFile);
  const [hover, settled, growth] = [
    quantile(hovers, 0.95),
    Math.max(...settling),
    Math.max(...[memory, heap].map((sizes) => sizes.at(-1) / sizes[1])),
  ];
  return {
    Design: file,
    [`Hover, 95th percentile, ms (${HOVER_MS})`]: judged(hover, hover <= HOVER_MS),
    [`All answered after the last edit, ms (${SETTLE_MS})`]: judged(settled, settled <= SETTLE_MS),
    'Process, MB after each round': memory.map(rounded).join(', '),
    'Live heap of the main thread, MB': heap.map(rounded).join(', '),
    [`Growth (${MOST_GROWTH})`]: judged(growth, growth <= MOST_GROWTH),
  };
}

export async function editStorm() {
  const rows = [];
  for (const design of DESIGNS) rows.push(await storm(design));
  printTable(`${ROUNDS} rounds of ${EDITS} rapid edits, each with a request that is cancelled`, rows);
}
