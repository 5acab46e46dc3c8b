import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { loadDesign } from '../../server/src/project/load.ts';
import { campaignSizeFor } from '../../server/src/project/review/campaign.ts';
import { gatherReview } from '../../server/src/project/review/gather.ts';
import { figure } from '../../server/src/report/review/context.ts';
import { elementsOf, gathered } from '../../server/src/report/review/elements.ts';
import { markup } from '../../server/src/report/review/markup.ts';
import { reviewPage } from '../../server/src/report/review/page.ts';
import { cellText, reviewSheet } from '../../server/src/report/review/sheet.ts';
import { sandbox } from '../support/cli.ts';
import { PARTLY_TRIPLED, sectionText, sheetRows } from '../support/report.ts';

const PLAIN = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(a)\ny = AND(q, b)\n';
const doubled = (alarm, gate = 'XOR') =>
  `INPUT(d)\nOUTPUT(a)\nOUTPUT(${alarm})\na = DFF(d)\nb = DFF(d)\n${alarm} = ${gate}(a, b)\n`;

async function reviewOf(text, options = {}) {
  const given = { files: [sandbox({ 'd.bench': text }).at('d.bench')] };
  const subject = await loadDesign({ given, lists: [], ownLists: [], limits: DEFAULT_LIMITS });
  const all = { seed: 1, timeLimit: 60, vectors: 4096, ...options, skip: ['trade-offs', ...(options.skip ?? [])] };
  return gatherReview(subject, all, ['html'], { work: ON_THIS_THREAD, threads: 1 });
}

const column = (review, heading) =>
  Object.fromEntries(sheetRows(reviewSheet(review)).map((row) => [row.element, row[heading]]));

describe('verdicts', () => {
  test('a design with no protection has no failed proof, unless one is asked for', async () => {
    const page = reviewPage(await reviewOf(PLAIN));
    expect(sectionText(page, 'summary')).toContain('None was found, so there was nothing to prove');
    expect(page.slice(page.indexOf('<body>'))).not.toMatch(/refuted/i);
    expect(sectionText(reviewPage(await reviewOf(PLAIN, { verify: true })), 'summary')).toContain('refuted');
  });

  test('a skipped proof does not pass for the lack of a protection', async () => {
    const page = reviewPage(await reviewOf(PARTLY_TRIPLED, { skip: ['proof'] }));
    expect(page).not.toContain('nothing to prove');
    expect(sectionText(page, 'verdicts')).toContain('drop --skip proof');
  });

  test('nor does a search that runs out of time', async () => {
    const page = reviewPage(await reviewOf(PARTLY_TRIPLED, { timeLimit: 1e-9 }));
    expect(page).not.toContain('nothing to prove');
    expect(sectionText(page, 'summary')).toMatch(/time limit .* --time-limit 1\b/);
  });

  test('of a partial protection, it says which part holds, and on what assumptions', async () => {
    const review = await reviewOf(PARTLY_TRIPLED);
    expect(column(review, 'proof')).toMatchObject({ a: 'proved', b: 'proved', c: 'proved', bare: 'refuted', y: '' });
    const text = sectionText(reviewPage(review), 'verdicts');
    expect(text).toContain('refuted At 1 of 4 sites, one upset can make an output wrong. 3 are proved safe.');
    expect(text).toMatch(/an upset inverts 'bare'.* Assumptions .*Runs start from the initial values/);
  });

  test('an alarm that is always up proves no site', async () => {
    const review = await reviewOf(doubled('err', 'XNOR'), { alarm: 'err' });
    expect(review.verification.verdict).toBe('refuted');
    expect(Object.values(column(review, 'proof'))).not.toContain('proved');
  });

  test.each([
    ['alarm', 'XOR', {}, '300'],
    ['alarm', 'XOR', { alarm: 'none' }, '0'],
    ['heat_alarm', 'AND', {}, '0'],
    ['err', 'XOR', {}, '0'],
    ['err', 'XOR', { alarm: 'err' }, '300'],
  ])('the output %s, an %s, with %j detects %s upsets', async (name, gate, options, detected) => {
    const review = await reviewOf(doubled(name, gate), options);
    expect(column(review, 'detected').a).toBe(detected);
    expect(review.verification?.verdict === 'proved').toBe(detected === '300');
  });
});

describe('the page', () => {
  test('has the hash of the bytes, the words of the standard, and no claim to an ASIL', async () => {
    const saved = Buffer.from(`\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`, 'utf16le');
    const page = reviewPage(await reviewOf(saved));
    expect(sectionText(page, 'record')).toContain(`design ${createHash('sha256').update(saved).digest('hex')}`);
    expect(sectionText(page, 'fault-model')).toContain(
      'A single-point fault meets no safety mechanism, a residual one slips past it, a latent one goes unnoticed and harms only with a second fault. Diagnostic coverage is the share of the failure rate that the mechanism catches.',
    );
    expect(new Set(page.match(/.{10}ASIL/g))).toEqual(new Set(['claims no ASIL']));
  });

  test.each([
    [10, undefined, 15, undefined],
    [500, undefined, 505, 'folded'],
    [21_000, undefined, 3, 'left out'],
    [500, 'all', 505, undefined],
  ])('with %i lines of comment and rows %s, it lists %i lines', async (length, rows, listed, rest) => {
    const page = reviewPage(await reviewOf('# note\n'.repeat(length) + PLAIN, { skip: ['campaign'] }), rows);
    const ids = Array.from(page.matchAll(/ id="(f\d[^"]*)"/g), ([, id]) => id);
    expect(ids).toHaveLength(listed);
    expect(ids).toEqual(expect.arrayContaining(Array.from(page.matchAll(/href="#(f\d[^"]*)"/g), ([, id]) => id)));
    expect(/The others are (folded|left out)/.exec(page)?.[1]).toBe(rest);
  });

  test('without the source, it has none of the text and no link to it', async () => {
    expect(reviewPage(await reviewOf(`# secret\n${PLAIN}`, { skip: ['source'] }))).not.toMatch(/secret|href="#f1/);
  });

  test('a string in a template is always text', () => {
    fc.assert(fc.property(fc.string({ unit: 'binary-ascii' }), (text) => !/[<>"']/.test(markup`${[[text]]}`.html)));
  });

  test('a bound is rounded outwards', () => {
    expect(figure({ value: 0, interval: [0, 0.0126] }).html).toContain('0 % (≤ 2)');
    expect(figure({ value: 0.003, interval: [0.0001, 0.018] }).html).toContain('0.3 % (≤ 2)');
    expect(figure({ value: 0, interval: [0, 3e-8] }).html).toContain('&#60; 0.001 %');
    expect(figure({ value: 0.0111403, interval: [0.011137, 0.011143] }).html).toContain('1.11 ±0.01 %');
    expect(figure({ value: 1, interval: [0.99994, 1] }).html).toMatch(/100 % \(≥ 99\.99[34]\)/);
  });
});

test('the interval of a group holds its exact share', async () => {
  const inputs = Array.from({ length: 14 }, (_, at) => `i${at}`);
  const gates = inputs
    .slice(1)
    .map((input, at) => `g${at} = ${at % 2 ? 'OR' : 'AND'}(${at ? `g${at - 1}` : 'i0'}, ${input})`);
  const text = [...inputs.map((input) => `INPUT(${input})`), 'OUTPUT(g12)', ...gates].join('\n');
  const groupsOf = async (options) =>
    gathered(elementsOf(await reviewOf(text, { skip: ['campaign'], ...options })), ({ node }) => [`${node % 3}`]);
  const exact = await groupsOf({ vectors: 'all' });
  expect(exact.map(({ share }) => share.interval)).toEqual([undefined, undefined, undefined]);
  for (const seed of [1, 2, 3])
    for (const { name, share } of await groupsOf({ vectors: 4096, seed })) {
      const { value } = exact.find((group) => group.name === name).share;
      expect(share.interval[0]).toBeLessThan(value);
      expect(share.interval[1]).toBeGreaterThan(value);
      expect(share.interval[1] - share.interval[0]).toBeLessThan(0.1);
    }
});

test('a larger design gets a smaller campaign, and at last none', () => {
  const sizes = [500, 12_000, 25_000, 50_000, 2_000_000].map((sites) => campaignSizeFor(sites, sites / 10));
  expect(sizes.map((size) => size && `${size.faults} ${size.runs} ${size.cycles}`)).toEqual([
    'both 300 1000',
    'both 300 100',
    'both 100 100',
    'seu 100 100',
    undefined,
  ]);
});

describe('the sheet', () => {
  test.each([
    ['count[3]', 'count[3]'],
    ['../rtl/a.v', '../rtl/a.v'],
    ['432', '432'],
    ['=1+1', "'=1+1"],
    [' =1+1', "' =1+1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    ['＝1', "'＝1"],
    ['a;=1+1', `"a;'=1+1"`],
    ['a,"b"', '"a,""b"""'],
    ['a\r\n=1', 'a\\u000d\\u000a=1'],
    ['007', "'007"],
    ['1e5', "'1e5"],
    ['dec1', "'dec1"],
    ['TRUE', "'TRUE"],
    [2_000_001, '2000001'],
    [1 / 3, '0.333333'],
  ])('writes %j as %s', (cell, text) => expect(cellText(cell)).toBe(text));

  test('leaves empty what was not measured', async () => {
    expect(column(await reviewOf(PLAIN, { skip: ['campaign'] }), 'undetected')).toEqual({ q: '', y: '' });
  });
});
