// The report in a browser, for a design whose names and text try to be markup.
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { sheetRows } from '../support/report.ts';
import { launchBrowser } from './browser.mjs';

const TOP = '</title><img/src=top.png>';
const REGISTER = '=cmd|<img/src=net.png>&amp;';
const STATE = '</svg><b>idle';
const FILE = `=a"b'<img src=file.png>.v`;
const COMMENT = '// </code></div><script>document.title = 1</script><link rel="stylesheet" href="a.css"> \u202E';
const SOURCE = `${COMMENT}
module \\${TOP} (input clk, input rst_n, input go, output busy, output y);
  localparam \\${STATE} = 2'd0, RUN = 2'd1, DONE = 2'd2;
  reg [1:0] state;
  reg \\${REGISTER} ;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) state <= \\${STATE} ;
    else case (state)
      \\${STATE} : if (go) state <= RUN;
      RUN: if (!go) state <= DONE;
      DONE: state <= \\${STATE} ;
    endcase
  always @(posedge clk) \\${REGISTER} <= go;
  assign busy = state == RUN;
  assign y = \\${REGISTER} & go;
endmodule
`;

const cleanUps = [];
const [requests, messages] = [[], []];
let box, page, address;

beforeAll(async () => {
  box = sandbox({ [FILE]: SOURCE }, { onTestFinished: (cleanUp) => cleanUps.push(cleanUp) });
  const run = await box.redoubt(
    'report',
    FILE,
    '--verify',
    '--schemes',
    'tmr,duplicate',
    '--budget',
    '300',
    '-o',
    'r.html',
    '-o',
    'r.csv',
    '--threads',
    '1',
  );
  expect(run.status, run.stderr).toBe(1);
  const browser = await launchBrowser();
  cleanUps.push(() => browser.close());
  page = await browser.newPage();
  page.on('request', (request) => requests.push(request.url()));
  // A load that the policy blocks shows here.
  page.on('console', (message) => messages.push(message.text()));
  address = pathToFileURL(box.at('r.html')).href;
  await page.goto(address, { waitUntil: 'networkidle' });
});
afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

test('it prints, and makes no request', async () => {
  expect((await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g).length).toBeGreaterThan(3);
  expect([requests, messages]).toEqual([[address], []]);
});

test('its policy lets its own style in, and no script', async () => {
  expect(
    await page
      .locator('h2')
      .first()
      .evaluate((heading) => heading.ownerDocument.defaultView.getComputedStyle(heading).borderBottomWidth),
  ).toBe('2px');
  const other = await page.context().browser().newPage();
  box.write('changed.html', box.read('r.html').replace('<main>', '<main><script>document.title = "ran"</script>'));
  await other.goto(pathToFileURL(box.at('changed.html')).href);
  expect(await other.title()).toBe(await page.title());
});

test('names and source stay text', async () => {
  expect(await page.locator('script, img, link, svg b, [style]').count()).toBe(0);
  expect(await page.title()).toBe(`${TOP}: soft-error review`);
  expect(await page.locator('#ranking tbody th').allTextContents()).toContain(REGISTER);
  expect(await page.locator('.diagram text').allTextContents()).toContainEqual(expect.stringContaining(STATE));
  expect(await page.locator('#source h3').textContent()).toBe(FILE);
  expect(await page.locator('.listing code').allTextContents()).toEqual(
    SOURCE.replace('\u202E', '\\u202e').trimEnd().split('\n'),
  );
  expect(sheetRows(box.read('r.csv'))).toContainEqual(
    expect.objectContaining({ element: `'${REGISTER}`, module: `'${TOP}`, file: `'${FILE}` }),
  );
});

test('each link has one target, and each table and picture a name', async () => {
  const ids = await page.locator('[id]').evaluateAll((all) => all.map(({ id }) => `#${id}`));
  const links = await page.locator('a').evaluateAll((all) => all.map((link) => link.getAttribute('href')));
  expect(new Set(ids).size).toBe(ids.length);
  expect(ids).toEqual(expect.arrayContaining(links));
  expect(await page.locator('table:not(:has(caption)), th:not([scope])').count()).toBe(0);
  expect(await page.getByRole('img', { name: /State diagram|against added area/ }).count()).toBe(2);
  expect(await page.getByRole('region').count()).toBe(8);
});

test('it fits a narrow window', async () => {
  await page.setViewportSize({ width: 400, height: 800 });
  expect(await page.locator('html').evaluate((root) => root.scrollWidth - root.clientWidth)).toBe(0);
});
