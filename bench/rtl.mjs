// The editor on RTL. The real designs are in the folder that REDOUBT_DESIGNS names; see docs/development.md.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { fromRoot } from '../scripts/build/paths.mjs';
import { startServer } from '../test/support/language-client.mjs';
import { CAPABILITIES, judged, millisecondsFor, printTable, quantile, rounded } from './measure.mjs';

const LINES = 200;
const EDITS_FOR_MEMORY = 200;
const MOST_GROWTH = 1.1;

/** Receivers side by side in one module, until it has 200 lines. */
function moduleOf200Lines() {
  const text = fs.readFileSync(fromRoot('test/cases/fsm/uart_rx.v'), 'utf8');
  const body = text.slice(text.indexOf('    reg [2:0] state;'), text.lastIndexOf('endmodule'));
  const lanes = Math.ceil(LINES / body.split('\n').length);
  const lane = (index) =>
    `    reg [7:0] data${index}; reg valid${index}, frame_err${index};\n` +
    body
      .replace(/\b(state|sample_cnt|bit_cnt|data|valid|frame_err)\b/g, `$1${index}`)
      .replaceAll('rxd', `rxd[${index}]`) +
    `    assign out[${10 * index} +: 10] = {data${index}, valid${index}, frame_err${index}};\n`;
  return `module receivers(input clk, rst, baud_tick, input [${lanes - 1}:0] rxd, output [${10 * lanes - 1}:0] out);
${/.*localparam.*/.exec(text)[0]}\n${Array.from({ length: lanes }, (_, index) => lane(index)).join('')}endmodule\n`;
}

const megabytes = ({ pid }, field) =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 976.6;

async function opened(file, text = fs.readFileSync(file, 'utf8')) {
  const server = await startServer({ capabilities: CAPABILITIES });
  const uri = pathToFileURL(file).href;
  let version = 1;
  const figures = () =>
    server.notified(
      'redoubt/results',
      (results) => results.uri === uri && results.version === version && results.label.includes('sites'),
    );
  let document;
  const first = await millisecondsFor(() => ((document = server.open(uri, text)), figures()));
  // Each edit changes the logic: it adds or removes an inverter in the first condition.
  const edit = () => {
    const [from, to] = version++ % 2 === 1 ? ['if (', 'if (!!'] : ['if (!!', 'if ('];
    return millisecondsFor(() => (document.replace(from, to), figures()));
  };
  return { server, document, first, edit };
}

async function latency(what, target, { server, document, edit }) {
  await document.results('ready');
  const times = [];
  for (let index = 0; index < 20; index++) {
    times.push(await edit());
    await delay(50 * index);
  }
  await server.stop();
  const median = quantile(times, 0.5);
  return {
    What: `${what}: edit to fresh figures, ms`,
    Measured: judged(median, median <= target),
    Worst: rounded(quantile(times, 1)),
    Target: target,
  };
}

async function growth({ server, document, edit }) {
  await document.results('ready');
  const sizes = [];
  for (let index = 0; index < EDITS_FOR_MEMORY; index++) {
    await edit();
    sizes.push(megabytes(server, 'VmRSS'));
  }
  await server.stop();
  const [early, late] = [sizes.slice(20, 70), sizes.slice(-50)].map((part) => quantile(part, 0.5));
  const What = `memory after 200 edits over that after 45 (${rounded(late)} and ${rounded(early)} MB)`;
  return { What, Measured: judged(late / early, late / early <= MOST_GROWTH), Worst: '', Target: MOST_GROWTH };
}

export async function rtl() {
  const small = () => opened(fromRoot('out/receivers.v'), moduleOf200Lines());
  const rows = [await latency('200 lines', 300, await small()), await growth(await small())];
  const designs = process.env.REDOUBT_DESIGNS;
  if (designs) {
    rows.push(await latency('picorv32', 1500, await opened(path.resolve(designs, 'picorv32/picorv32.v'))));
    const { server, document, first } = await opened(path.resolve(designs, 'ibex/rtl/ibex_core.sv'));
    await document.results('ready');
    const peak = megabytes(server, 'VmHWM');
    await server.stop();
    rows.push(
      { What: 'ibex_core: first figures, ms', Measured: judged(first, first <= 10_000), Worst: '', Target: 10_000 },
      { What: 'ibex_core: peak MB', Measured: judged(peak, peak <= 1500), Worst: '', Target: 1500 },
    );
  } else {
    console.warn('REDOUBT_DESIGNS is not set, so picorv32 and ibex_core were not measured.');
  }
  printTable('RTL in the language server', rows);
}
