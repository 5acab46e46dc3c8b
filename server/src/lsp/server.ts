import {
  type ClientCapabilities,
  type Connection,
  createConnection,
  ErrorCodes,
  type InitializeResult,
  LSPErrorCodes,
  MarkupKind,
  ResponseError,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import * as z from 'zod/mini';
import { SCHEMES } from '../harden/registry.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { Cancelled } from '../project/threads/job.ts';
import { codeActions } from './actions.ts';
import { diagnosticsOf } from './diagnostics.ts';
import { hardenByDialogue, hardenDocument } from './harden.ts';
import { hoverAt } from './hover.ts';
import { MARKDOWN, PLAIN } from './markup.ts';
import { definitionsAt, outline, referencesAt } from './navigation.ts';
import {
  HARDEN,
  HARDEN_COMMAND,
  type HardenArguments,
  type HardenParams,
  RESULTS,
  SERVER_HARDEN_COMMAND,
  type ServerExtras,
} from './protocol.ts';
import { resultsOf } from './results.ts';
import type { Session } from './session.ts';
import { Sessions } from './sessions.ts';

const HARDEN_ARGUMENTS = z.object({
  uri: z.string(),
  scheme: z.string(),
  values: z.optional(z.record(z.string(), z.union([z.number(), z.string()]))),
});

/** What the client said that it can do. It may have said nothing. */
interface Client {
  readonly isOurs: boolean;
  readonly hasMarkdown: boolean;
  readonly hasActionLiterals: boolean;
  readonly canShowDocuments: boolean;
}

export function serve(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): void {
  const connection = createConnection(input, output);
  let client = clientWith({});
  const sessions: Sessions = new Sessions(connection, {
    onChange(session) {
      const { latest, document } = session;
      if (latest?.document === document) {
        void connection.sendDiagnostics({
          uri: document.uri,
          version: document.version,
          diagnostics: diagnosticsOf(session, latest, sessions.settings),
        });
      }
      if (client.isOurs) void connection.sendNotification(RESULTS, resultsOf(session, sessions.settings));
    },
    onClose: (uri) => void connection.sendDiagnostics({ uri, diagnostics: [] }),
  });
  connection.onInitialize(({ capabilities, initializationOptions }) => {
    client = clientWith(capabilities);
    sessions.configure(initializationOptions);
    return introduction();
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    const ours = (settings as { redoubt?: unknown } | null)?.redoubt;
    if (ours) sessions.configure(ours);
  });
  serveReading(connection, sessions, () => client);
  serveHardening(connection, sessions, () => client);
  connection.listen();
}

function clientWith(capabilities: ClientCapabilities | undefined): Client {
  const { textDocument, window } = capabilities ?? {};
  return {
    isOurs: (capabilities?.experimental as { redoubt?: unknown } | undefined)?.redoubt !== undefined,
    hasMarkdown: textDocument?.hover?.contentFormat?.includes(MarkupKind.Markdown) ?? false,
    hasActionLiterals: textDocument?.codeAction?.codeActionLiteralSupport !== undefined,
    canShowDocuments: window?.showDocument?.support ?? false,
  };
}

function introduction(): InitializeResult {
  const redoubt: ServerExtras = {
    schemes: SCHEMES.map(({ name, title, summary, questions }) => ({ name, title, summary, questions })),
  };
  return {
    serverInfo: { name: 'Redoubt', version: VERSION },
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      hoverProvider: true,
      definitionProvider: true,
      referencesProvider: true,
      documentSymbolProvider: true,
      codeActionProvider: true,
      executeCommandProvider: { commands: [SERVER_HARDEN_COMMAND] },
      experimental: { redoubt },
    },
  };
}

function serveReading(connection: Connection, sessions: Sessions, client: () => Client): void {
  connection.onHover(({ textDocument, position }) => {
    const session = sessions.get(textDocument.uri);
    const { hasMarkdown, isOurs } = client();
    return session
      ? hoverAt(session, position, { markup: hasMarkdown ? MARKDOWN : PLAIN, hasCommands: hasMarkdown && isOurs })
      : null;
  });
  connection.onDefinition(async ({ textDocument, position }) => {
    const read = await sessions.get(textDocument.uri)?.current();
    return read ? definitionsAt(read, position) : [];
  });
  connection.onReferences(async ({ textDocument, position, context }) => {
    const read = await sessions.get(textDocument.uri)?.current();
    return read ? referencesAt(read, position, context.includeDeclaration) : [];
  });
  connection.onDocumentSymbol(async ({ textDocument }) => {
    const read = await sessions.get(textDocument.uri)?.current();
    return read ? outline(read) : [];
  });
  connection.onCodeAction(async ({ textDocument, context }) => {
    const session = sessions.get(textDocument.uri);
    if (!session) return [];
    await session.current();
    const { isOurs, hasActionLiterals } = client();
    const actions = codeActions(session, context, isOurs ? HARDEN_COMMAND : SERVER_HARDEN_COMMAND);
    return hasActionLiterals ? actions : actions.flatMap(({ command }) => command ?? []);
  });
}

function serveHardening(connection: Connection, sessions: Sessions, client: () => Client): void {
  const open = (given: unknown): { request: HardenArguments; session: Session } => {
    const { data: request } = HARDEN_ARGUMENTS.safeParse(given);
    if (!request) throw new ResponseError(ErrorCodes.InvalidParams, 'expected { uri, scheme, values? }');
    const session = sessions.get(request.uri);
    if (!session) throw new Refusal('open a BENCH, BLIF, PLA or gate-level Verilog file first');
    return { request, session };
  };
  connection.onRequest(HARDEN, async (params: HardenParams, token) => {
    try {
      const { request, session } = open(params);
      const progress = connection.window.attachWorkDoneProgress(params.workDoneToken);
      return await hardenDocument(request, { session, settings: sessions.settings, progress, tokens: [token] });
    } catch (error) {
      throw asResponse(error);
    }
  });
  connection.onExecuteCommand(async ({ command, arguments: given }, token) => {
    if (command !== SERVER_HARDEN_COMMAND)
      throw new ResponseError(ErrorCodes.InvalidParams, `unknown command '${command}'`);
    try {
      const { request, session } = open(given?.[0]);
      return await hardenByDialogue(
        request,
        { session, settings: sessions.settings, tokens: [token] },
        connection,
        client().canShowDocuments,
      );
    } catch (error) {
      throw asResponse(error);
    }
  });
}

function asResponse(error: unknown): unknown {
  if (error instanceof Cancelled) return new ResponseError(LSPErrorCodes.RequestCancelled, error.message);
  return error instanceof Refusal ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
}
