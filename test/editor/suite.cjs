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
  await hover(document.languageId === 'bench' ? 'arm_a' : 'clk,', 'is an input');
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

  async 'in RTL, a hover is right after non-ASCII text and after a macro'() {
    const { at, ask, hover } = await open('telemetry/telemetry.v');
    assert.match(await hover('overload = heat', 'failure rate'), /^`overload` /);
    assert.match(await hover('+ load', 'failure rate'), /^`heat \+ load`: /);
    assert.match(await hover('heat, load;', 'failure rate'), /^`heat\[3:0\]`: /);
    const [{ range }] = await ask('Hover', at('overload = heat'));
    assert.deepEqual([range.start, range.end], [at('overload = heat'), at(' = heat + load')]);
    assert.match((await ask('CodeLens'))[0].command.title, /^100 % of the failure rate/);
  },

  async 'an edit to an included file refreshes the figures, and a broken one leaves them stale'() {
    const { hover } = await open('telemetry/telemetry.v');
    const header = await workspace.openTextDocument(
      Uri.joinPath(workspace.workspaceFolders[0].uri, 'telemetry/telemetry.vh'),
    );
    const change = (old, text) => {
      const start = header.getText().indexOf(old);
      const edit = new WorkspaceEdit();
      edit.replace(header.uri, new Range(header.positionAt(start), header.positionAt(start + old.length)), text);
      return workspace.applyEdit(edit);
    };
    await change('BITS 4', 'BITS 7');
    await hover('heat, load;', 'heat[6:0]');
    await change('BITS 7', 'BITS 7\nlocalparam P = ;');
    const [error] = await eventually(
      () => languages.getDiagnostics(header.uri).length > 0 && languages.getDiagnostics(header.uri),
    );
    assert.deepEqual([error.code.value, error.range.start.line], ['syntax', 2]);
    assert.match(await hover('heat, load;', 'last text without errors'), /Stale[^]*heat\[6:0\]/);
    await change('BITS 7\nlocalparam P = ;', 'BITS 4');
    await hover('heat, load;', 'heat[3:0]');
  },

  async 'another Verilog extension keeps its hover and diagnostics, beside ours'() {
    const { document, at, ask } = await open('gain_setting.v');
    const sources = () => languages.getDiagnostics(document.uri).map(({ source, message }) => source ?? message);
    await eventually(() => sources().includes("the neighbour's remark") && sources().includes('redoubt'));
    const hovers = (await ask('Hover', at('gain_a, gain_b'))).map(({ contents }) => contents[0].value).sort();
    assert.match(hovers.join('\n'), /failure rate[^]*neighbour's hover$/);
    const actions = await ask('CodeAction', new Range(at('gain_a, gain_b'), at('gain_a, gain_b')));
    assert.ok(actions.some(({ title }) => title.startsWith('Add keep rules')));
    const content = 'module m(input logic clk, a, output logic y); assign y = a & clk; endmodule';
    const other = await workspace.openTextDocument({ language: 'systemverilog', content });
    const both = () =>
      commands.executeCommand('vscode.executeHoverProvider', other.uri, other.positionAt(content.indexOf('y =')));
    await eventually(async () => (await both()).length === 2);
  },

  async 'hardening RTL keeps its text'() {
    const { document } = await open('telemetry/telemetry.v');
    await commands.executeCommand('redoubt.harden', { uri: document.uri.toString(), scheme: 'tmr', values: {} });
    assert.match(
      window.activeTextEditor.document.getText(),
      /module telemetry_core[^]*°C and µA[^]*module telemetry_voter/,
    );
  },

  async 'a setting reaches the server'() {
    const { hover } = await open('watchdog.v');
    await hover('keep, expired', 'reachable states');
    await workspace.getConfiguration('redoubt').update('analysis.state', 'free', true);
    assert.match(await hover('keep, expired', 'free states'), /Exact, over all 128 vectors/);
  },

  // It comes last, since a new server has to load Yosys again.
  async 'the set-up check names what was chosen, also after a restart with unsaved text'() {
    const { document, at, hover } = await open('watchdog.v');
    const edit = new WorkspaceEdit();
    edit.insert(document.uri, at('module watchdog').translate(0, 'module '.length), 'my_');
    await workspace.applyEdit(edit);
    await commands.executeCommand('redoubt.restartServer');
    await hover('clk,', 'is an input');
    await commands.executeCommand('redoubt.checkSetup');
    assert.match(
      window.activeTextEditor.document.getText(),
      / my_watchdog: [^]* clk: its rising edge[^]*redoubt setup watchdog.v/,
    );
    await window.showTextDocument(document);
    await commands.executeCommand('workbench.action.files.revert');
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
