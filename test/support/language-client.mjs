import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createMessageConnection } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { fromDist } from '../../scripts/build/paths.mjs';

/** Starts the built language server, and speaks to it as an editor with the given capabilities. */
export async function startServer({ capabilities = {}, settings, env } = {}) {
  const child = spawn(process.execPath, [fromDist('redoubt.mjs'), 'lsp', '--stdio'], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, ...env },
  });
  const connection = createMessageConnection(child.stdout, child.stdin);
  const notifications = [];
  const events = new EventEmitter();
  const record = (method, params) => {
    notifications.push({ method, params });
    events.emit('notified');
  };
  connection.onNotification(record);
  connection.onUnhandledProgress((params) => record('$/progress', params));
  connection.listen();
  const introduction = await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri: null,
    capabilities,
    initializationOptions: settings,
  });
  await connection.sendNotification('initialized', {});

  async function notified(method, test = () => true) {
    for (;;) {
      const found = notifications.findLast((sent) => sent.method === method && test(sent.params));
      if (found) return found.params;
      await once(events, 'notified');
    }
  }

  async function stop() {
    await connection.sendRequest('shutdown');
    const exited = once(child, 'exit');
    await connection.sendNotification('exit');
    const [status] = await exited;
    connection.dispose();
    return status;
  }

  return {
    connection,
    pid: child.pid,
    introduction,
    notifications,
    notified,
    stop,
    open: (uri, text, languageId = '') => openDocument(connection, notified, { uri, text, languageId }),
  };
}

function openDocument(connection, notified, { uri, text, languageId }) {
  let version = 1;
  void connection.sendNotification('textDocument/didOpen', { textDocument: { uri, text, languageId, version } });
  /** The start of `fragment`, or the place in it that `|` marks. */
  const positionOf = (fragment) => {
    const start = text.indexOf(fragment.replace('|', ''));
    if (start < 0) throw new Error(`the text has no '${fragment}'`);
    const lines = text.slice(0, start + Math.max(0, fragment.indexOf('|'))).split(/\r\n?|\n/);
    return { line: lines.length - 1, character: lines.at(-1).length };
  };
  const ask = (method, params) =>
    connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params });
  const isCurrent = (params) => params.uri === uri && params.version === version;
  return {
    uri,
    ask,
    positionOf,
    hover: async (fragment) => (await ask('hover', { position: positionOf(fragment) }))?.contents.value,
    replace(old, replacement) {
      const range = { start: positionOf(old), end: positionOf(`${old}|`) };
      text = text.replace(old, () => replacement);
      void connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version: ++version },
        contentChanges: [{ range, text: replacement }],
      });
    },
    apply(edits) {
      text = TextDocument.applyEdits(TextDocument.create(uri, languageId, version, text), edits);
      void connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version: ++version },
        contentChanges: [{ text }],
      });
    },
    diagnostics: async (test = () => true) =>
      (await notified('textDocument/publishDiagnostics', (params) => isCurrent(params) && test(params.diagnostics)))
        .diagnostics,
    results: (state) => notified('redoubt/results', (params) => isCurrent(params) && params.state === state),
  };
}
