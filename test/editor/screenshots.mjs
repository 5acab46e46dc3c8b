// Takes pictures of the extension at work, into out/screenshots. Run `npm run test:full` once before.
// Name themes or tours to take only those.
import { fromRoot } from '../../scripts/build/paths.mjs';
import { inEditor } from './host.mjs';
import { workbench } from './workbench.mjs';

const THEMES = { dark: 'Default Dark Modern', light: 'Default Light Modern', contrast: 'Default High Contrast' };

async function basics(page, user, shoot) {
  await user.open('latch_valve.v');
  await page.locator('.squiggly-warning').first().waitFor({ state: 'attached' });
  await user.hover(19, 13);
  await shoot('machine');
  await page.keyboard.press('Escape');
  await user.goTo(14, 14);
  const take = await user.quickFix(/lock-ups: area/);
  await shoot('quick-fix');
  await page.keyboard.press('Escape');
  await user.run('Redoubt: Harden State Machine');
  await user.row(/fsm-safe.*of failures left/).waitFor();
  await shoot('compare');
  await page.keyboard.press('Escape');
  await user.run('Redoubt: Show State Diagram');
  await user.webview.locator('g.trap').first().waitFor();
  await shoot('diagram');
  await user.quickFix(/lock-ups: area/);
  await take();
  await user.toast('proved').waitFor();
  await user.webview.locator('g.trap').first().waitFor({ state: 'detached' });
  await shoot('hardened');
  await user.run('Notifications: Clear All Notifications');
  await user.run('File: Revert File');
  await user.run('View: Close All Editors');

  await user.open('telemetry', 'telemetry.v');
  await page.locator('.codelens-decoration', { hasText: 'failure rate' }).click();
  await user.toggleFiles();
  await user.ranked('u_load.peak').waitFor();
  await user.status('sites').locator('.codicon-shield').waitFor();
  await user.editor('telemetry.v').click();
  await user.hover(31, 20);
  await shoot('register');
  await page.keyboard.press('Escape');
  await user.hover(24, 54);
  await shoot('operator');
  await user.ranked('u_load.peak').click();
  await user.editor('peak_hold.v').waitFor();
  await user.hover(13, 15);
  await shoot('instances');
  await page.keyboard.press('Escape');

  await user.toggleFiles();
  await user.open('watchdog.v');
  await user.status('Redoubt: 20 sites').locator('.codicon-shield').waitFor();
  await user.hover(9, 15);
  await shoot('bus');
  await page.keyboard.press('Escape');

  await user.open('thruster_interlock.bench');
  await user.status('Redoubt: 22 sites').locator('.codicon-shield').waitFor();
  await user.goTo(41, 1);
  await user.heatMarks.first().waitFor();
  await shoot('heat-map');
  await user.hover(36, 2);
  await shoot('hover');

  await page.getByText('Generate approximate TMR module').click();
  await user.webview.locator('[data-point]').first().waitFor();
  await shoot('searching');
  await user.webview.locator('#status', { hasText: 'Done' }).waitFor();
  await user.webview.locator('[data-point]').nth(6).click();
  await shoot('curve');
  await user.webview.getByRole('button', { name: 'Preview' }).click();
  await user.line('--curve').waitFor();
  await shoot('preview');
  await user.webview.getByRole('button', { name: 'Create Module' }).click();
  await user.toast('proved').waitFor();
  await user.status('sites').locator('.codicon-shield').waitFor();
  await shoot('result');
}

async function detecting(page, user, shoot) {
  await user.open('telemetry', 'telemetry.v');
  await user.status('sites').locator('.codicon-shield').waitFor();
  await user.hover(5, 10);
  await shoot('groups');
  await page.keyboard.press('Escape');
  await user.selectLines(26, 36);
  const take = await user.quickFix('Detect errors in');
  await shoot('detect');
  await take();
  await user.row('Compare them').waitFor();
  await shoot('schemes');
  await user.row('Compare them').click();
  await user.webview.locator('#status', { hasText: 'Done' }).waitFor();
  await shoot('explore-selection');
  await user.run('View: Close All Editors');

  await user.open('latch_valve.v');
  await user.run('View: Toggle Primary Side Bar Visibility');
  await user.run('Redoubt: Explore All Schemes');
  await user.webview.locator('#status', { hasText: 'Done' }).waitFor({ timeout: 180_000 });
  await shoot('explore');
  await user.webview.locator('tr[data-point]').last().click();
  await user.webview.locator('#method').scrollIntoViewIfNeeded();
  await shoot('explore-table');
}

async function registers(page, user, shoot) {
  await user.open('telemetry', 'telemetry.v');
  await page.locator('.codelens-decoration', { hasText: 'failure rate' }).click();
  await user.toggleFiles();
  await user.ranked('Vulnerability of registers').waitFor();
  await user.editor('telemetry.v').click();
  await user.hover(13, 37);
  await shoot('vulnerability');
  await page.keyboard.press('Escape');
  await user.goTo(13, 37);
  const take = await user.quickFix('Harden registers by name');
  await shoot('register-fixes');
  await take();
  await user.row('register-tmr').click();
  await user.row('By name').waitFor();
  await shoot('which-registers');
  await user.row('By name').click();
  await user.row('u_load.peak').waitFor();
  await shoot('tick-registers');
  await page.keyboard.press('Escape');
  await user.run('Redoubt: Harden Registers');
  await user.row('register-tmr').click();
  await user.row('meet a target').click();
  await user.row('50 % of the failures').click();
  await user.row('mismatch').waitFor();
  await shoot('register-options');
  await page.keyboard.press('Enter');
  await user.toast('proved').waitFor();
  await user.status('sites').locator('.codicon-shield').waitFor();
  await shoot('tripled');
}

async function proofs(page, user, shoot) {
  const lens = (text) => page.locator('.codelens-decoration a', { hasText: text });
  await user.open('gain_setting.v');
  await page.locator('.squiggly-warning').first().waitFor({ state: 'attached' });
  await lens('Verify protection').click();
  await lens('Refuted').waitFor();
  await user.goTo(13, 1);
  await page.keyboard.press('F8');
  await page.locator('.marker-widget').waitFor();
  await shoot('verify');
  await page.locator('.zone-widget .codicon-close').click();
  await lens('Open waveform').click();
  await user.editor('.vcd').waitFor();
  await shoot('waveform');
  await user.run('View: Close Editor');

  const hover = await user.hover(10, 25);
  await shoot('explain-link');
  await hover.getByText('When is an upset harmless?').click();
  await user.line('flip-flops').waitFor();
  await shoot('explanation');
  await user.run('View: Close Editor');

  await user.goTo(10, 16);
  const take = await user.quickFix('Add keep rules');
  await shoot('keep-fix');
  await take();
  await user.toast('Added keep rules').waitFor();
  await user.run('Redoubt: Verify Protection');
  await user.row('Upsets and transients').waitFor();
  await shoot('which-faults');
  await user.row('Upsets and transients').click();
  await lens('transient').waitFor();
  await shoot('kept');
}

/** It starts in an empty window. */
async function blocks(page, user, shoot) {
  const start = async (kind) => {
    await user.runWhenListed('Redoubt: Generate Protected Block');
    await user.row('ecc').waitFor();
    await shoot('block-kinds');
    await user.choose(kind, kind);
  };
  await start('Error-correcting code');
  await user.row('secded').waitFor();
  await shoot('block-code');
  await user.row('secded').click();
  await user.answer('width', '300', 'must be');
  await shoot('block-refusal');
  await user.answer('width', '32');
  await user.row('testbench').click();
  await user.row('testbench').locator('.codicon-pass-filled').waitFor();
  await shoot('block-options');
  await page.keyboard.press('Enter');
  await user.titled('names the modules').waitFor();
  await shoot('block-file');
  await user.saveAs('word.v');
  await user.toast('Proving').waitFor();
  await shoot('block-progress');
  await user.toast('Wrote').waitFor();
  await shoot('block-done');

  await start('Code checker');
  await user.titled('checker: code').waitFor();
  await shoot('block-choices');
  await user.row('berger').click();
  await user.answer('width', '7');
  await user.row('pair').click();
  await user.row('odd parity').click();
  await user.row('Not changed').waitFor();
  await shoot('block-unchanged');
  await page.keyboard.press('Escape');

  await start('Scan decompressor');
  for (const question of ['channels', 'chains', 'xor-inputs', 'history', 'configurations']) {
    await user.titled(`: ${question}`).waitFor();
    await page.keyboard.press('Enter');
  }
  await user.row('for the design in').click();
  await user.row('for the design in').locator('.codicon-pass-filled').waitFor();
  await shoot('block-design');
  await page.keyboard.press('Enter');
  await user.saveAs('scan.v');
  await user.toast('Redoubt wrote nothing').waitFor();
  await shoot('block-failed');
  await page.getByRole('button', { name: 'Change Options' }).click();
  await user.row('for the design in').locator('.codicon-pass-filled').waitFor();
}

async function start(page, user, shoot) {
  await user.runWhenListed('Redoubt: Open Walkthrough');
  await user.webview.getByText('What the hover says').waitFor({ state: 'attached' });
  await shoot('walkthrough');
  await user.step('Harden a state machine', 'Open latch_valve.v');
  await page.locator('.squiggly-warning').first().waitFor({ state: 'attached' });
  await shoot('walkthrough-example');
  await user.run('View: Close Editors in Other Groups');
  await user.run('Redoubt: Check Set-up');
  await user.line('rising edge').waitFor();
  await shoot('setup');
  await user.run('View: Close Editor Group');
  await user.run('Redoubt: Show State Diagram');
  await user.webview.locator('#upsets').press('Tab');
  await shoot('diagram-focus');
  await user.run('View: Close All Editors');
  await user.open('thruster_interlock.bench');
  await user.run('Redoubt: Generate Approximate TMR Module');
  await user.webview.locator('#status', { hasText: 'Done' }).waitFor();
  await user.webview.locator('#plot').press('End');
  await shoot('curve-focus');
}

const TOURS = { start, basics, detecting, registers, proofs, blocks };

function chosenFrom(all) {
  const named = Object.keys(all).filter((name) => process.argv.includes(name));
  return named.length > 0 ? named : Object.keys(all);
}

for (const theme of chosenFrom(THEMES)) {
  for (const tour of chosenFrom(TOURS)) {
    const settings = { 'workbench.colorTheme': THEMES[theme] };
    await inEditor({ host: 'current', settings, isEmpty: tour === 'blocks' }, (page) =>
      TOURS[tour](page, workbench(page), (scene) =>
        page.screenshot({ path: fromRoot('out/screenshots', `${scene}-${theme}.png`), animations: 'disabled' }),
      ),
    );
  }
}
