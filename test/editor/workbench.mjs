/** What a user does in the editor, as steps on a Playwright page. */
export function workbench(page) {
  const picker = page.locator('.quick-input-widget');
  const row = (label) => picker.locator('.monaco-list-row', { hasText: label }).first();
  async function choose(text, label) {
    await picker.locator('input').fill(text);
    await row(label).click();
  }
  async function goTo(line, column) {
    await page.keyboard.press('Control+g');
    await choose(`:${line}:${column}`, `line ${line}`);
  }
  return {
    row,
    choose,
    goTo,
    titled: (title) => picker.locator('.quick-input-title', { hasText: title }),
    /** Types into the input box with that title, and presses Enter unless it is to show a `refusal`. */
    async answer(title, text, refusal) {
      await this.titled(title).waitFor();
      await picker.locator('.quick-input-box input').fill(text);
      const message = picker.locator('.quick-input-message', { hasText: refusal ?? "Press 'Enter'" });
      await message.waitFor();
      if (!refusal) await page.keyboard.press('Enter');
    },
    /** In the folder that the dialog suggests. */
    async saveAs(name, title = 'names the modules') {
      await this.titled(title).waitFor();
      const input = picker.locator('.quick-input-box input');
      const ending = name.slice(name.lastIndexOf('.'));
      await page.waitForFunction(([box, end]) => box.value.endsWith(end), [await input.elementHandle(), ending]);
      await input.fill((await input.inputValue()).replace(/[^/]*$/, name));
      await page.keyboard.press('Enter');
    },
    async selectLines(first, last) {
      await goTo(first, 1);
      for (let line = first; line <= last; line++) await page.keyboard.press('Shift+ArrowDown');
    },
    heatMarks: page.locator('.glyph-margin-widgets [class*="TextEditorDecorationType"]'),
    status: (text) => page.locator('.statusbar-item', { hasText: text }),
    toast: (text) => page.locator('.notification-toast', { hasText: text }),
    editor: (name) => page.locator(`.monaco-editor[data-uri$="${name}"]`),
    toggleFiles: () =>
      page
        .locator('.sidebar .pane-header')
        .first()
        .click({ position: { x: 40, y: 10 } }),
    ranked: (name) => page.locator('.customview-tree .monaco-list-row', { hasText: name }).first(),
    /** Takes the folders on the way first. */
    async open(...names) {
      const entry = (text) => page.locator('.explorer-folders-view .monaco-list-row').getByText(text, { exact: true });
      const name = names.pop();
      for (const folder of names) await entry(folder).click();
      await entry(name).dblclick();
      await this.editor(name).locator('.view-line').first().waitFor();
    },
    async run(command) {
      await page.keyboard.press('F1');
      await choose(`>${command}`, command);
    },
    /** A palette that opens while the window starts may lack the extension's commands, and never gets them. */
    async runWhenListed(command) {
      for (let tries = 0; ; tries++) {
        try {
          await page.keyboard.press('F1');
          await picker.locator('input').fill(`>${command}`, { timeout: 2000 });
          await row(command).waitFor({ timeout: 2000 });
          return await row(command).click();
        } catch (error) {
          if (tries === 30) throw error;
          await page.keyboard.press('Escape');
        }
      }
    },
    /** Leaves no editor and no notification open. */
    async tidyUp() {
      await page.keyboard.press('Escape');
      const dirty = page.locator('.tab.dirty');
      if ((await dirty.count()) > 0) await this.run('File: Save All Files');
      await dirty.first().waitFor({ state: 'detached' });
      if ((await this.toast('').count()) > 0) await this.run('Notifications: Clear All Notifications');
      const tab = page.locator('.tabs-container .tab').first();
      if ((await tab.count()) > 0) await this.run('View: Close All Editors');
      await tab.waitFor({ state: 'detached' });
    },
    /** Opens the light bulb's menu again and again, until it has the action. Closing it may drop a selection, so `select` makes that anew. */
    async quickFix(title, select) {
      const action = page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
      for (let tries = 0; ; tries++) {
        await select?.();
        await page.keyboard.press('Control+.');
        const isThere = await action.waitFor({ timeout: 1500 }).then(
          () => true,
          (error) => (tries < 40 ? false : Promise.reject(error)),
        );
        if (isThere) break;
        await page.keyboard.press('Escape');
      }
      return async () => {
        while (!/\bfocused\b/.test(await action.getAttribute('class'))) await page.keyboard.press('ArrowDown');
        await page.keyboard.press('Enter');
      };
    },
    /** Unfolds a step of the walkthrough, and presses its button. */
    async step(title, button) {
      const step = page.locator('.getting-started-step', { hasText: title });
      await step.locator('.step-title').click();
      await step.locator('.monaco-button', { hasText: button }).click();
    },
    line: (text) => page.locator('.view-line', { hasText: text }),
    webview: page.frameLocator('iframe.webview.ready').frameLocator('#active-frame'),
    async hover(line, column) {
      await goTo(line, column);
      const hover = page.locator('.monaco-hover:not(.hidden)', { hasText: 'failure rate' });
      // A hover closes if the text moves under it, as when a lens comes late.
      for (let tries = 0; ; tries++) {
        await page.keyboard.press('Control+k');
        await page.keyboard.press('Control+i');
        try {
          await hover.waitFor({ timeout: 15_000 });
          return hover;
        } catch (error) {
          if (tries === 3) throw error;
        }
      }
    },
  };
}
