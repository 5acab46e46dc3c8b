import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { HOSTS } from '../../scripts/setup/editor-host.mjs';
import { openEditor, runSuite } from './host.mjs';
import { workbench } from './workbench.mjs';

const overflowOf = (hover) =>
  hover.locator('.monaco-hover-content').evaluate((box) => box.scrollHeight - box.clientHeight);

// An editor takes long to start, so the user's steps share one for each host, and the hosts run side by side.
describe.concurrent.each(HOSTS)('in the %s VS Code', (host) => {
  describe('a user', { concurrent: false }, () => {
    let editor, page, folder, user;
    beforeAll(async () => {
      // On one host all steps run in Restricted Mode, where this limit must not hold.
      editor = await openEditor({ host, untrusted: host === HOSTS[1] && { 'redoubt.limits.maxGates': 1 } });
      ({ page, folder } = editor);
      user = workbench(page);
    });
    afterAll(() => editor?.close());
    afterEach(async () => {
      await user.tidyUp();
      fs.cpSync(fromRoot('examples'), folder, { recursive: true });
    });

    test('hovers, toggles the heat map and picks a module from the curve', async () => {
      await user.open('thruster_interlock.bench');
      await user.status('Redoubt: 22 sites, exact').waitFor();
      // The grammar gives a net, its gate and its pins three colours.
      const tokens = page.locator('.view-line', { hasText: 'NOR(too_hot' }).locator('span > span');
      await expect
        .poll(async () => new Set(await tokens.evaluateAll((spans) => spans.map((span) => span.className))).size, {
          timeout: 30_000,
        })
        .toBeGreaterThan(3);

      const hover = await user.hover(36, 2);
      expect(await hover.innerText()).toMatch(
        /armed AND: 2.674 % of the failure rate, rank 12 of 22\s+Observability 22.66 %/,
      );
      expect(await overflowOf(hover)).toBeLessThanOrEqual(1);
      await page.keyboard.press('Escape');

      await user.heatMarks.first().waitFor();
      await user.run('Redoubt: Toggle Heat Map');
      await user.heatMarks.first().waitFor({ state: 'detached' });

      await user.run('Redoubt: Generate Approximate TMR Module');
      const { webview } = user;
      const button = (name) => webview.getByRole('button', { name });
      await webview.locator('#status', { hasText: 'Done' }).waitFor();
      expect(await webview.locator('svg').textContent()).toMatch(/none[^]*full TMR/);
      await webview.locator('[data-point]').nth(3).click();
      await page.keyboard.press('ArrowRight');
      const picked = await webview.locator('#summary').innerText();
      expect(picked).toBe(await webview.locator('[data-point] title').nth(4).textContent());
      await button('Preview').click();
      await user.line('--curve --method search').waitFor();
      expect(fs.readdirSync(folder)).not.toContain('thruster_interlock_atmr.v');
      await button('Create Module').click();
      await user.editor('thruster_interlock_atmr.v').waitFor();
      const figures = (text) => text.match(/[\d.]+ %/g);
      expect(figures(await user.toast('Approximate TMR proved').innerText())).toEqual(figures(picked));

      await user.open('thruster_interlock.bench');
      await user.run('Redoubt: Generate Approximate TMR Module');
      await webview.locator('#voters').selectOption('ordinary');
      await button('One Budget').click();
      await user.choose('110', '110 % more area for the replicas');
      await user.editor('thruster_interlock_atmr_2.v').waitFor();
      expect(fs.readFileSync(path.join(folder, 'thruster_interlock_atmr_2.v'), 'utf8')).toContain(
        '--voters ordinary --logic-budget 110',
      );
    });

    test('goes from a diagnostic to a quick fix, undoes it, and follows the state diagram', async () => {
      const saved = async () => {
        await user.run('File: Save All Files');
        await page.locator('.tab.dirty').waitFor({ state: 'detached' });
        return fs.readFileSync(path.join(folder, 'latch_valve.v'), 'utf8');
      };
      await user.open('latch_valve.v');
      const warning = page.locator('.squiggly-warning').first();
      await warning.waitFor({ state: 'attached' });
      await user.goTo(14, 14);
      const take = await user.quickFix(/with parity: area/);
      await take();
      await user.toast("'state' has parity, proved").waitFor();
      await warning.waitFor({ state: 'detached' });
      expect(await saved()).toMatch(/output wire stuck,\n {4}output wire alarm\n[^]*module latch_valve_state_parity/);

      await user.goTo(14, 14);
      await page.keyboard.press('Control+z');
      await page.locator('.tab.dirty').waitFor();
      // Only the lines in view have their squiggles.
      await user.goTo(14, 14);
      await warning.waitFor({ state: 'attached' });
      expect(await saved()).toBe(fs.readFileSync(fromRoot('examples/latch_valve.v'), 'utf8'));

      const hover = await user.hover(19, 13);
      expect(await overflowOf(hover)).toBeLessThanOrEqual(1);
      await hover.getByText('Show state diagram').click();
      expect(
        await user.webview
          .locator('g.trap')
          .first()
          .waitFor()
          .then(() => user.webview.locator('g.trap').count()),
      ).toBe(3);
      await user.webview.locator('g.state', { hasText: 'SHUTTING' }).click();
      await page.locator('.statusbar-item', { hasText: 'Ln 23,' }).waitFor();

      await user.run('Redoubt: Harden State Machine');
      await user.row(/fsm-safe.*of failures left/).click();
      await user.row('FAULT').click();
      await user.toast('recovery from lock-ups, proved').waitFor();
      await user.webview.locator('g.trap').first().waitFor({ state: 'detached' });
      expect(await saved()).toContain('else if (state_unused) state <= FAULT;');
    });

    test('opens a copy from the walkthrough, and works its state diagram from the keyboard', async () => {
      if (host === HOSTS[1]) await user.status('Restricted Mode').waitFor();
      await user.runWhenListed('Redoubt: Open Walkthrough');
      await user.step('Harden a state machine', 'Open latch_valve.v');
      // The folder's name has a space, which a link must carry.
      await user.editor('Redoubt%20examples/latch_valve.v').waitFor();
      await page.locator('.squiggly-warning').first().waitFor({ state: 'attached' });
      await page.locator('.codelens-decoration', { hasText: 'failure rate' }).waitFor();
      await user.run('View: Close Editors in Other Groups');
      await page.locator('.getting-started-step').first().waitFor({ state: 'detached' });
      await user.editor('latch_valve.v').click();
      await (await user.hover(19, 13)).getByText('Show state diagram').click();
      const { webview } = user;
      await webview.locator('g.trap').first().waitFor();
      const runsForeignScript = await webview.locator('body').evaluate((body) => {
        const script = body.ownerDocument.createElement('script');
        script.textContent = 'globalThis.hasRun = true';
        body.append(script);
        return globalThis.hasRun ?? false;
      });
      expect(runsForeignScript).toBe(false);
      await webview.locator('#upsets').press('Space');
      await webview.locator('g.trap').first().waitFor({ state: 'hidden' });
      await webview.locator('#upsets').press('Tab');
      await webview.locator('g[data-target]:focus-visible').waitFor();
      await webview.locator('g.state', { hasText: 'SHUTTING' }).press('Enter');
      await page.locator('.statusbar-item', { hasText: 'Ln 23,' }).waitFor();
    });

    test('follows the Susceptibility view into a module, picks an instance there, and triples its register', async () => {
      await user.open('telemetry', 'telemetry.v');
      await page.locator('.codelens-decoration', { hasText: '100 % of the failure rate' }).click();
      await user.toggleFiles();
      await user.ranked('u_load.peak').click();
      await user.editor('peak_hold.v').waitFor();
      await page.locator('.statusbar-item', { hasText: 'Ln 9,' }).waitFor();

      const hover = await user.hover(9, 36);
      const [, worst] = /In (u_\w+), the most susceptible of 2 instances/.exec(await hover.innerText());
      expect(await overflowOf(hover)).toBeLessThanOrEqual(1);
      await hover.getByText('pick another').click();
      await user.row(worst === 'u_heat' ? 'u_load' : 'u_heat').click();
      await page.locator('.monaco-hover:not(.hidden)', { hasText: 'number 2 of 2 instances' }).waitFor();
      await page.keyboard.press('Escape');

      await page.locator('.customview-tree').getByText('Vulnerability of registers').waitFor();
      const register = await user.hover(9, 36);
      expect(await register.innerText()).toMatch(/Vulnerability, all 4 bits: [\d. ±]+ % of upsets corrupt an output/);
      expect(await overflowOf(register)).toBeLessThanOrEqual(1);
      await page.keyboard.press('Escape');
      const take = await user.quickFix("Harden register 'peak' with TMR");
      await take();
      await user.toast('TMR, proved').waitFor();
      await page.locator('.tab.dirty', { hasText: 'peak_hold.v' }).waitFor();
      await user.toggleFiles();
    });

    // One host is enough for this, and it is the one that has less to do.
    if (host === HOSTS[1])
      test('goes from a broken voter to its diagnostic and its waveform, and mends it', async () => {
        const lens = (text) => page.locator('.codelens-decoration a', { hasText: text });
        await user.open('gain_setting.v');
        await lens('Verify protection').click();
        await lens('Refuted').waitFor();
        await page.locator('.squiggly-error').first().waitFor({ state: 'attached' });

        await user.goTo(13, 1);
        await page.keyboard.press('F8');
        expect(await page.locator('.marker-widget').innerText()).toMatch(/gain_b\[1\][^]*protection-refuted/);
        await page.keyboard.press('Escape');
        const take = await user.quickFix('Open the waveform');
        await take();
        await user.editor('gain_setting_gain_b_1.vcd').waitFor();
        const waveform = path.join(folder, 'gain_setting_gain_b_1.vcd');
        expect(fs.readFileSync(waveform, 'utf8')).toMatch(/\$var wire \d+ \S+ gain_b[^]*\$enddefinitions/);

        await page.keyboard.press('Control+1');
        await user.goTo(13, 75);
        await page.keyboard.press('Delete');
        await page.keyboard.insertText('c');
        await lens('Proved').waitFor();
        await page.locator('.squiggly-error').first().waitFor({ state: 'detached' });
      });

    // One host is enough for this too.
    if (host === HOSTS[1])
      test('generates a code from the palette, and is asked before a file is replaced', async () => {
        const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
        fs.writeFileSync(path.join(folder, 'word_tb.v'), '// mine\n');
        await user.runWhenListed('Redoubt: Generate Protected Block');
        await user.titled('Generate a protected block').waitFor();
        await user.row('Error-correcting code').click();
        await user.row('secded').click();
        await user.answer('width', '9999', /must be from \d+ to 256/);
        await user.answer('width', '8');
        await user.row('testbench').click();
        await user.row('testbench').locator('.codicon-pass-filled').waitFor();
        await page.keyboard.press('Enter');
        await user.saveAs('word.v');

        const dialog = page.locator('.monaco-dialog-box', { hasText: 'Replace word_tb.v?' });
        await dialog.waitFor();
        expect([read('word_tb.v'), fs.existsSync(path.join(folder, 'word.v'))]).toEqual(['// mine\n', false]);
        await dialog.getByRole('button', { name: 'Replace' }).click();
        await user.editor('word.v').waitFor();
        expect(await user.toast('Wrote word.v, word_tb.v').innerText()).toMatch(/proved\. .*: \d/);
        expect(read('word.v')).toMatch(/generate ecc --code secded --width 8 [^]*word_encode[^]*module word_decode/);
        expect(read('word_tb.v')).toContain('module word_tb');
      });

    if (host === HOSTS[1])
      test('writes a report from the palette', async () => {
        await user.open('gain_setting.v');
        await user.runWhenListed('Redoubt: Write Report');
        await user.row('Design review').click();
        await user.saveAs('review.html', 'the file to write');
        expect(await user.toast('Wrote review.html').innerText()).toContain('trade-offs were left out');
        expect(fs.readFileSync(path.join(folder, 'review.html'), 'utf8')).toContain('At 1 of 9 sites');
      });

    // One host is enough for this, the longest.
    if (host === HOSTS[0])
      test('adds parity and partial duplication to RTL from the light bulb, and applies a point of explore', async () => {
        const made = async (name) => {
          await user.editor(name).waitFor();
          const told = await user.toast(/proved\. Area/).innerText();
          await user.run('Notifications: Clear All Notifications');
          await user.run('View: Close All Editors');
          return { told, text: fs.readFileSync(path.join(folder, name), 'utf8') };
        };
        const detectIn = async (first, last, subject, scheme) => {
          await user.open('latch_valve.v');
          const take = await user.quickFix(`Detect errors in ${subject}`, () => user.selectLines(first, last));
          await take();
          await user.choose(scheme, scheme);
        };

        await detectIn(28, 30, "'state'", 'parity');
        await user.choose('80', '80 % more area in all');
        await user.row('two-rail').click();
        await page.keyboard.press('Enter');
        const parity = await made('latch_valve_parity.v');
        expect(parity.text).toMatch(
          /harden parity .*--two-rail --only state [^]*module latch_valve_core[^]*\[1:0\] alarm/,
        );

        await detectIn(2, 2, "module 'latch_valve'", 'partial-duplicate');
        await user.row('30 % more area in all').click();
        await user.row('two-rail').waitFor();
        await page.keyboard.press('Enter');
        const partial = await made('latch_valve_partial-duplicate.v');
        expect(partial.text).toMatch(/--budget 30 [^]*\/\/ A coil is on for eight cycles[^]*output\s+(wire\s+)?alarm/);
        expect(Number(/Area \+([\d.]+)/.exec(partial.told)[1])).toBeLessThanOrEqual(30);

        await user.open('thruster_interlock.bench');
        await user.run('Redoubt: Explore All Schemes');
        const { webview } = user;
        await webview.locator('#status', { hasText: 'Done' }).waitFor();
        await webview.locator('#amount').fill('0');
        await webview.locator('#aim').selectOption('target');
        await webview.locator('#advice', { hasText: /Recommended, .* leaves at most 0 %/ }).waitFor();
        await webview.locator('.hollow [data-scheme="partial-duplicate"]').first().click({ force: true });
        const picked = await webview.locator('#summary').innerText();
        await webview.getByRole('button', { name: 'Create Module' }).click();
        const figures = (text) => /Area (\S+).*left[^:]*: (\S+)/.exec(text).slice(1);
        expect(figures((await made(`thruster_interlock_${picked.split(',')[0]}.v`)).told)).toEqual(figures(picked));
      });
  });
});

test.concurrent.for(HOSTS)('in the %s VS Code, the suite passes inside the extension host', async (host) => {
  const { status, output } = await runSuite(host, fromRoot('test/editor/suite.cjs'));
  expect([status, output]).toEqual([0, expect.stringMatching(/^[1-9]\d* passed, 0 failed$/m)]);
});
