import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

const INTERLOCK = fs.readFileSync(fromRoot('examples/thruster_interlock.bench'), 'utf8');
const BRIEF = ['harden', 'atmr', 'm.bench', '--effort', '0.1'];

describe('--curve', () => {
  test('lists points that each beat the one before, beside none and full TMR, and draws them', async () => {
    const box = sandbox({ 'm.bench': INTERLOCK });
    const { curve } = await box.json(...BRIEF, '--curve', '-o', 'plot.svg');
    const rising = (values) => values.every((value, at) => at === 0 || value > values[at - 1]);
    expect(curve).toMatchObject({
      none: { overhead: 0, residual: 1 },
      tmr: { logicOverhead: 2, residual: 0 },
      exact: true,
    });
    expect(curve.points.length).toBeGreaterThan(8);
    expect([
      rising(curve.points.map(({ overhead }) => overhead)),
      rising(curve.points.map(({ residual }) => -residual)),
    ]).toEqual([true, true]);
    expect(box.read('plot.svg').match(/data-point=/g)).toHaveLength(curve.points.length);
  });

  test.each([[BRIEF], ['harden evolve m.bench --generations 5'.split(' ')]])(
    '%j delivers, for the budget that its table gives, just that point',
    async (command) => {
      const box = sandbox({ 'm.bench': INTERLOCK });
      const { stdout } = await box.redoubt(...command, '--curve');
      const [, budget] = [...stdout.matchAll(/^ *([\d.]+) +\+/gm)][1];
      const { curve, verdict, overhead, residual } = await box.json(
        ...command,
        '--curve',
        '--budget',
        budget,
        '-o',
        'hard.v',
      );
      expect([verdict, curve.points[1]]).toEqual(['proved', expect.objectContaining({ overhead, residual })]);
      expect(box.read('hard.v')).toMatch(new RegExp(`--curve .*--budget ${budget} `));
    },
  );
});

test('Ctrl-C ends a long search with its best result so far', async () => {
  const box = sandbox({ 'm.bench': INTERLOCK });
  // The hook says when the search has begun to listen. Writing the file listens too, and a second Ctrl-C would quit.
  const hook = `data:text/javascript,let sent=0;process.on('newListener',(name)=>name==='SIGINT'&&!sent++&&setImmediate(()=>process.kill(process.pid,name)))`;
  const args = [
    '--import',
    hook,
    fromDist('redoubt.mjs'),
    'harden',
    'atmr',
    'm.bench',
    '--effort',
    '1000',
    '-o',
    'hard.bench',
  ];
  const [status] = await once(spawn(process.execPath, args, { cwd: box.at('.'), stdio: 'ignore' }), 'exit');
  expect([status, box.read('hard.bench')]).toEqual([0, expect.stringContaining('from a search that was stopped')]);
});

describe('the language server', () => {
  async function opened() {
    const server = await startServer({ capabilities: { experimental: { redoubt: { version: 1 } } } });
    onTestFinished(server.stop);
    const document = server.open('untitled:m', INTERLOCK, 'bench');
    return { ...server, document, request: { uri: document.uri, scheme: 'atmr', values: { effort: 1000 } } };
  }

  test('sends points as it finds them, and after a cancel delivers the very one that is picked, until the text changes', async () => {
    const { connection, notified, document, request } = await opened();
    const cancel = new CancellationTokenSource();
    const searching = connection.sendRequest(
      'redoubt/curve',
      { ...request, values: { effort: 20 }, id: 'a' },
      cancel.token,
    );
    const { view } = await notified('redoubt/curveNews', (news) => news.view?.points.length > 2);
    cancel.cancel();
    await expect(searching).rejects.toThrow('cancelled');

    const [{ index, summary }] = view.points;
    const pick = () => connection.sendRequest('redoubt/harden', { ...request, point: { id: 'a', index } });
    const figures = (text) => text.match(/[\d.]+ %/g);
    expect(figures((await pick()).summary)).toEqual(figures(summary));
    document.replace('= AND(', '= OR(');
    await expect(pick()).rejects.toThrow('has changed since the search');
  });

  test('wraps a search up with its best result so far', async () => {
    const { connection, notified, request } = await opened();
    const answer = connection.sendRequest('redoubt/harden', { ...request, workDoneToken: 'w' });
    await notified('$/progress', ({ value }) => /Searching/.test(value.message));
    await connection.sendNotification('redoubt/wrapUp', { workDoneToken: 'w' });
    expect(await answer).toMatchObject({
      warnings: expect.arrayContaining([expect.stringContaining('best result so far')]),
    });
  });
});
