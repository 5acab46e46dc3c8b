// The quick fixes for state machines, through the language server.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { fromRoot } from '../scripts/build/paths.mjs';
import { startServer } from '../test/support/language-client.mjs';
import { CAPABILITIES, judged, millisecondsFor, printTable, quantile, rounded } from './measure.mjs';

const FOLDER = fromRoot('test/cases/fsm');

/** Each click comes as soon as the diagnostics of a new text are there, so nothing has been proved in advance. */
async function clicksIn(name) {
  const textDocument = { ...CAPABILITIES.textDocument, codeAction: { codeActionLiteralSupport: {} } };
  const server = await startServer({ capabilities: { ...CAPABILITIES, textDocument } });
  let applied = 0;
  server.connection.onRequest('workspace/applyEdit', () => ({ applied: ++applied > 0 }));
  const document = server.open(pathToFileURL(`${FOLDER}/${name}`).href, fs.readFileSync(`${FOLDER}/${name}`, 'utf8'));
  const times = { list: [], click: [] };
  for (let scheme = 0; ; scheme++) {
    const [{ register }] = await server.connection.sendRequest('redoubt/machines', { uri: document.uri });
    const start = document.positionOf(
      new RegExp(`\\b${register.split('.').at(-1)} *<=`).exec(fs.readFileSync(`${FOLDER}/${name}`, 'utf8'))[0],
    );
    let actions;
    const list = async () =>
      (actions = await document.ask('codeAction', { range: { start, end: start }, context: { diagnostics: [] } }));
    times.list.push(await millisecondsFor(list));
    const fix = actions.filter(({ title }) => title.startsWith('Harden') && !title.startsWith('Harden register'))[
      scheme
    ];
    if (!fix) break;
    times.click.push(
      await millisecondsFor(() => server.connection.sendRequest('workspace/executeCommand', fix.command)),
    );
    document.replace('module ', 'module  ');
  }
  await server.stop();
  if (applied === 0 || applied !== times.click.length) throw new Error(`not every fix of ${name} was applied`);
  return times;
}

export async function machines() {
  const all = [];
  for (const name of fs.readdirSync(FOLDER)) all.push(await clicksIn(name));
  const row = (What, times, Target) => {
    const worst = quantile(times, 1);
    return {
      What,
      Runs: times.length,
      Median: rounded(quantile(times, 0.5)),
      Worst: judged(worst, worst <= Target),
      Target,
    };
  };
  printTable('State machine quick fixes', [
    row(
      'listing the actions, ms',
      all.flatMap(({ list }) => list),
      50,
    ),
    row(
      'click to proved edit, ms',
      all.flatMap(({ click }) => click),
      2000,
    ),
  ]);
}
