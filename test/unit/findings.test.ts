import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { auditedMachines } from '../../server/src/harden/fsm/audit.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { againstBaseline, readBaseline } from '../../server/src/project/baseline.ts';
import { examine } from '../../server/src/project/examine.ts';
import { loadDesign } from '../../server/src/project/load.ts';
import { Repository } from '../../server/src/project/repository.ts';
import { withoutIgnored } from '../../server/src/report/findings/findings.ts';
import { overLimit } from '../../server/src/report/findings/over-limit.ts';
import { placed } from '../../server/src/report/findings/placed.ts';
import { MOST_RESULTS, sarifLog } from '../../server/src/report/findings/sarif.ts';
import { sandbox } from '../support/cli.ts';

const read = (file) => fs.readFileSync(fromRoot(file), 'utf8');
const VALVE = read('examples/latch_valve.v');
const STORED = read('test/cases/stored/baseline-version-1.json');
const baselineOf = (text) => readBaseline('b.json', { read: () => text });

async function findingsIn(name, text, limit = 1) {
  const given = { files: [sandbox({ [name]: text }).at(name)] };
  const loaded = await loadDesign({ given, lists: [], ownLists: [], limits: DEFAULT_LIMITS });
  const { netlist, sources } = loaded.design;
  const machines = await auditedMachines(loaded.reading, ON_THIS_THREAD);
  const analysis = { ...(await analyze(netlist, { vectors: 2048 }, ON_THIS_THREAD)), machines };
  const found = [
    ...(await examine(loaded, analysis, {}, ON_THIS_THREAD)),
    ...overLimit(netlist, analysis.susceptibility, limit),
  ];
  return placed(withoutIgnored(found, sources), sources);
}

describe('fingerprints', () => {
  test('outlast moved lines, other line ends and another folder', async () => {
    const before = await findingsIn('latch_valve.v', VALVE, 0.005);
    const moved = '\n'.repeat(85) + VALVE.replaceAll('\n  ', '\n\n\t').replaceAll('\n', '\r\n');
    const after = await findingsIn('rtl/latch_valve.v', moved, 0.005);
    const prints = (findings) => findings.map(({ fingerprint }) => fingerprint);
    expect(new Set(prints(before)).size).toBe(before.length);
    expect(before.filter(({ subject }) => subject.includes('$')).length).toBeGreaterThan(5);
    expect(prints(after)).toEqual(prints(before));
    const accepted = againstBaseline(after, baselineOf(STORED)).filter(({ baseline }) => !baseline.isNew);
    expect(accepted.map(({ code, baseline }) => [code, baseline.reason])).toEqual([
      ['fsm-lockup', undefined],
      ['fsm-distance', 'The valve is commanded again every second.'],
    ]);
  });

  test('tell one more of a kind from those before', () => {
    const at = (start) => ({ code: 'assumption', message: '', span: { file: 0, start, end: start + 1 } });
    const [first, other, second] = placed([at(0), at(2), at(4)], [{ path: 'a.v', text: 'x y x' }]);
    expect([second.fingerprint, other.fingerprint.endsWith(':1')]).toEqual([
      first.fingerprint.replace(':1', ':2'),
      true,
    ]);
  });
});

test('merged copies are found, unless a comment accepts them', async () => {
  const text = read('examples/gain_setting.v');
  expect(await findingsIn('g.v', text)).toMatchObject([{ code: 'merged-copies', subject: 'gain_a gain_b gain_c' }]);
  expect(await findingsIn('g.v', text.replace('gain_c;', 'gain_c; // redoubt ignore merged-copies'))).toEqual([]);
});

test.each([
  [STORED.replace('"version": 1', '"version": 2'), 2, 'version 2 of the baseline, which needs a newer Redoubt'],
  [STORED.replace('  "top"', '<<<<<<< HEAD\n  "top"'), 3, 'this is not JSON'],
  [STORED.replace(/:1"/, '"'), 5, 'this is not a fingerprint'],
  [STORED.slice(0, 60), 5, 'this is not JSON'],
  ['', 1, 'this is not JSON'],
  ['{ "version": 1, "files": [] }', 1, 'expected a string for "top"'],
])('a baseline that cannot be used is refused at its place (%#)', (text, line, message) => {
  expect(() => baselineOf(text)).toThrow(
    expect.objectContaining({ message: expect.stringContaining(message), location: expect.objectContaining({ line }) }),
  );
});

describe('SARIF', () => {
  const at = { file: 'a.v', line: 1, column: 1 };
  const finding = { code: 'assumption', message: 'm', start: at, end: at, fingerprint: '0:1' };
  const runOf = (findings) => sarifLog({ findings, uriOf: (file) => file }).runs[0];

  test.each([
    ["'q[3]' is stuck", "'q[3]' is stuck"],
    ["'{0}' and '\u001B[2J'", "'{{0}}' and '\\u001b[2J'"],
    ["'[a\\](1)'", "'\\[a\\\\\\](1)'"],
  ])('keeps %j as text', (message, text) =>
    expect(runOf([{ ...finding, message }]).results[0].message).toEqual({ text }),
  );

  test('keeps the gravest of too many findings, and says so', () => {
    const { results, invocations } = runOf([...Array(MOST_RESULTS).fill(finding), { ...finding, code: 'syntax' }]);
    expect([results.length, results[0].ruleId]).toEqual([MOST_RESULTS, 'syntax']);
    expect(invocations[0].toolExecutionNotifications[0].message.text).toBe('only 25000 of 25001 findings are listed');
  });

  test('names a file from the root of its checkout, through links and submodules', () => {
    const box = sandbox({
      'repo/.git/HEAD': '',
      'repo/ip/.git': 'gitdir: ../.git/modules/ip',
      'repo/ip/a b#%é.v': '',
      'out.v': '',
    });
    fs.symlinkSync(box.at('repo/ip'), box.at('link'), 'junction');
    const file = path.join(box.at('link'), 'a b#%é.v');
    const { uriOf } = new Repository(file);
    expect(uriOf(file)).toBe('ip/a%20b%23%25%C3%A9.v');
    expect(uriOf(box.at('out.v'))).toMatch(/^file:\/\/\/.*\/out\.v$/);
  });
});
