// Runs inside the extension host, against the installed .vsix.
const assert = require('node:assert/strict');
const { setTimeout: delay } = require('node:timers/promises');
const Mocha = require('mocha');
const { commands, languages, Range, Uri, window, workspace, WorkspaceEdit } = require('vscode');

async function eventually(find) {
  for (;;) {
    const found = await find();
    if (found) return found;
    await delay(50);
  }
}

async function open(name) {
  const { document } = await window.showTextDocument(Uri.joinPath(workspace.workspaceFolders[0].uri, name));
  const at = (fragment) => document.positionAt(document.getText().indexOf(fragment));
  const ask = (provider, ...args) =>
    commands.executeCommand(`vscode.execute${provider}Provider`, document.uri, ...args);
  const hover = (fragment, wanted) =>
    eventually(async () =>
      (await ask('Hover', at(fragment))).map(({ contents }) => contents[0].value).find((text) => text.includes(wanted)),
    );
  await hover(document.languageId === 'bench' ? 'arm_a' : 'enable,', 'is an input');
  return { document, at, ask, hover };
}

const TESTS = {
  async 'opening a netlist starts the server, and a hover has figures'() {
    const { document, hover } = await open('thruster_interlock.bench');
    assert.equal(document.languageId, 'bench');
    assert.match(await hover('armed     =', 'Exact'), /Observability \*\*22.66 %\*\*/);
  },

  async 'definition, references and outline'() {
    const { at, ask } = await open('thruster_interlock.bench');
    const [definition] = await ask('Definition', at('fire, axis_x'));
    assert.deepEqual(definition.range.start, at('fire      ='));
    assert.equal((await ask('Reference', at('fire      ='))).length, 5);
    assert.equal((await ask('DocumentSymbol')).length, 34);
  },

  async 'a mistake gets a diagnostic and leaves stale figures, until it is undone'() {
    const { document, at, hover } = await open('thruster_interlock.bench');
    const errors = () => languages.getDiagnostics(document.uri).filter(({ severity }) => severity === 0);
    const edit = new WorkspaceEdit();
    edit.insert(document.uri, at('safe_mode)\narmed'), 'un');
    await workspace.applyEdit(edit);
    const error = await eventually(() => errors()[0]);
    assert.deepEqual([error.code.value, error.message], ['undriven-net', "nothing drives 'unsafe_mode'"]);
    assert.match(
      (await workspace.openTextDocument(error.code.target.with({ fragment: '' }))).getText(),
      /^#+ undriven-net$/m,
    );
    await hover('armed     =', 'Stale');
    await commands.executeCommand('undo');
    await eventually(() => errors().length === 0);
  },

  async 'the code action makes a proved module beside the source'() {
    const { document, ask } = await open('watchdog.v');
    const actions = await ask('CodeAction', new Range(0, 0, 0, 0));
    const { command } = actions.find(({ title }) => title === 'Generate Approximate TMR Module');
    await commands.executeCommand(command.command, { ...command.arguments[0], values: { logicBudget: 150 } });
    const made = window.activeTextEditor.document;
    assert.equal(made.uri.path, document.uri.path.replace(/\.v$/, '_atmr.v'));
    assert.match(made.getText(), /--logic-budget 150[^]*module watchdog_voter/);
  },

  async 'a setting reaches the server'() {
    const { hover } = await open('watchdog.v');
    await hover('keep, expired', 'reachable states');
    await workspace.getConfiguration('redoubt').update('analysis.state', 'free', true);
    assert.match(await hover('keep, expired', 'free states'), /Exact, over all 128 vectors/);
  },
};

exports.run = async () => {
  const mocha = new Mocha({ timeout: 60_000, color: false });
  for (const [title, body] of Object.entries(TESTS)) mocha.suite.addTest(new Mocha.Test(title, body));
  const { stats } = await new Promise((resolve) => {
    const runner = mocha.run(() => resolve(runner));
  });
  console.log(`${stats.passes} passed, ${stats.failures} failed`);
  assert.equal(stats.failures, 0);
};
