import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { startServer } from '../test/support/language-client.mjs';
import { CAPABILITIES, judged, millisecondsFor, printTable, quantile, rounded } from './measure.mjs';

const EDITS = 20;
const EDIT_TO_HOVER_MS = 150;
const HOVER_MS = 50;

/** The pattern finds a NAND and its net; `flip` gives the same line with a NOR. */
const FILES = [
  { file: 'iscas85/c7552.bench', pattern: /^(?<net>\w+) = NAND\(/gm, flip: (line) => line.replace('NAND', 'NOR') },
  { file: 'iscas85/c7552.v', pattern: /^\s*nand \w+ ?\((?<net>\w+),/gm, flip: (line) => line.replace('nand', 'nor') },
];

async function measure({ file, pattern, flip }) {
  const text = fs.readFileSync(benchmark(file), 'utf8');
  const gates = Array.from(text.matchAll(pattern), ({ 0: line, groups: { net } }) => {
    const at = line.lastIndexOf(net);
    return { line, onNet: `${line.slice(0, at)}|${line.slice(at)}` };
  });
  const server = await startServer({ capabilities: CAPABILITIES });
  const document = server.open(`file:///${file}`, text);
  await document.results('ready');

  const [edits, hovers] = [[], []];
  let untouched = gates.length;
  const hoverElsewhere = async () => {
    hovers.push(
      await millisecondsFor(() => document.hover(gates[EDITS + (--untouched % (gates.length - EDITS))].onNet)),
    );
    untouched ||= gates.length;
  };
  for (const [index, { line, onNet }] of gates.slice(0, EDITS).entries()) {
    edits.push(
      await millisecondsFor(async () => {
        document.replace(line, flip(line));
        while (!/^`.*` NOR/.test((await document.hover(flip(onNet))) ?? ''));
      }),
    );
    // The next edit comes at a different stage of the background work each time.
    for (const until = performance.now() + 40 * index; performance.now() < until; await delay(10))
      await hoverElsewhere();
  }

  let isHardening = true;
  const hardening = server.connection
    .sendRequest('redoubt/harden', { uri: document.uri, scheme: 'atmr', values: { effort: 0.2 } })
    .finally(() => (isHardening = false));
  for (; isHardening; await delay(50)) await hoverElsewhere();
  await hardening;
  await server.stop();
  return [
    [`${file}: edit to fresh hover`, edits, EDIT_TO_HOVER_MS],
    [`${file}: hover while working`, hovers, HOVER_MS],
  ];
}

export async function editor() {
  const series = [];
  for (const file of FILES) series.push(...(await measure(file)));
  const rows = series.map(([what, times, target]) => ({
    What: what,
    Times: times.length,
    'Median, ms': rounded(quantile(times, 0.5)),
    'Worst, ms': judged(quantile(times, 1), quantile(times, 1) <= target),
    Target: target,
  }));
  printTable('The language server, over standard input and output', rows);
}
