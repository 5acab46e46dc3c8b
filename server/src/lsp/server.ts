import { dirname } from 'node:path';
import {
  type CancellationToken,
  CodeLensRefreshRequest,
  type Connection,
  ErrorCodes,
  type InitializeResult,
  LSPErrorCodes,
  MessageType,
  PositionEncodingKind,
  ResponseError,
  ShowMessageNotification,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { addBlackBox } from '../project/project-file.ts';
import { codeActions } from './actions.ts';
import { blockKinds, generateBlock, settleBlock } from './blocks.ts';
import { type Client, clientWith } from './capabilities.ts';
import { Curves } from './curves.ts';
import { Edits } from './edits.ts';
import { explainRegister } from './explain.ts';
import { hardenByDialogue, hardenDocument, schemeExtras } from './harden.ts';
import { hoverAt } from './hover.ts';
import { connect } from './lifecycle.ts';
import { MachineRequests } from './machines.ts';
import { MARKDOWN, PLAIN } from './markup.ts';
import { keepCopiesIn } from './merged-copies.ts';
import { definitionsAt, outline, referencesAt } from './navigation.ts';
import { Proofs } from './proofs.ts';
import {
  type ChoiceArguments,
  CURVE,
  type CurveParams,
  DIAGRAM,
  EXPLAIN,
  EXPLORE,
  type ExploreParams,
  GENERATE_BLOCK,
  GOAL,
  HARDEN,
  type HardenParams,
  MACHINE_COST,
  type MachineFixArguments,
  MACHINES,
  type MachinesParams,
  PICK,
  type PickParams,
  PROOF_CHOICES,
  RANKING,
  RESULTS,
  SERVER_BLACK_BOX_COMMAND,
  SERVER_HARDEN_COMMAND,
  SERVER_IGNORE_COMMAND,
  SERVER_KEEP_COMMAND,
  SERVER_MACHINE_COMMAND,
  SERVER_REGISTERS_COMMAND,
  SERVER_SETUP_COMMAND,
  SERVER_STOP_COMMAND,
  SERVER_VERIFY_COMMAND,
  SERVER_WAVEFORM_COMMAND,
  type ServerExtras,
  SETTLE_BLOCK,
  WRAP_UP,
} from './protocol.ts';
import { DiagnosticPublisher } from './publish.ts';
import { codeLenses, rankingOf } from './ranking.ts';
import { hardenRegistersIn } from './registers.ts';
import { serveReports } from './report.ts';
import {
  answered,
  BLACK_BOX_ARGUMENTS,
  BLOCK_CHOICE,
  CHOICE_ARGUMENTS,
  EDIT_ARGUMENTS,
  FIX_ARGUMENTS,
  GENERATE_PARAMS,
  GOAL_PARAMS,
  KEEP_ARGUMENTS,
  MACHINE_ARGUMENTS,
  MODULE_ARGUMENTS,
  parsed,
  REGISTER_ARGUMENTS,
  SETUP_ARGUMENTS,
  VERIFY_ARGUMENTS,
  WAVEFORM_ARGUMENTS,
} from './requests.ts';
import { resultsOf } from './results.ts';
import type { Session } from './session.ts';
import { Sessions } from './sessions.ts';
import { checkSetup } from './setup.ts';
import type { View } from './view.ts';

export function serve(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): void {
  const connection = connect(input, output);
  let client = clientWith({});
  const publisher = new DiagnosticPublisher(connection);
  const sessions: Sessions = new Sessions(connection, (changed) => {
    if (changed) proofs.follow(changed);
    publisher.publish(sessions, changed);
    const views = sessions.views().filter(({ session }) => !changed || session === changed);
    if (client.isOurs)
      for (const view of views) void connection.sendNotification(RESULTS, resultsOf(view, sessions.settings));
    if (client.refreshesLenses && views.some(({ language }) => language === 'verilog'))
      connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
  });
  const proofs = new Proofs(connection, sessions);
  connection.onInitialize(({ capabilities, initializationOptions }) => {
    client = clientWith(capabilities);
    sessions.configure(initializationOptions);
    return introduction();
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    const ours = (settings as { redoubt?: unknown } | null)?.redoubt;
    if (ours) sessions.configure(ours);
    // A client that expects to be asked sends no settings here.
    else if (client.answersSettings)
      connection.workspace.getConfiguration('redoubt').then(
        (asked: unknown) => asked && sessions.configure(asked),
        () => undefined,
      );
  });
  connection.onShutdown(() => sessions.close());
  serveReading(connection, sessions, publisher, () => client);
  serveHardening(connection, sessions, proofs, () => client);
  serveBlocks(connection, sessions);
  serveReports(connection, sessions);
  connection.listen();
}

function introduction(): InitializeResult {
  return {
    serverInfo: { name: 'Redoubt', version: VERSION },
    capabilities: {
      // The one encoding that every client must take.
      positionEncoding: PositionEncodingKind.UTF16,
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
      hoverProvider: true,
      definitionProvider: true,
      referencesProvider: true,
      documentSymbolProvider: true,
      codeActionProvider: true,
      executeCommandProvider: {
        commands: [
          SERVER_HARDEN_COMMAND,
          SERVER_MACHINE_COMMAND,
          SERVER_REGISTERS_COMMAND,
          SERVER_BLACK_BOX_COMMAND,
          SERVER_KEEP_COMMAND,
          SERVER_VERIFY_COMMAND,
          SERVER_STOP_COMMAND,
          SERVER_WAVEFORM_COMMAND,
          SERVER_IGNORE_COMMAND,
          SERVER_SETUP_COMMAND,
        ],
      },
      codeLensProvider: {},
      experimental: { redoubt: { ...schemeExtras(), blocks: blockKinds() } satisfies ServerExtras },
    },
  };
}

function serveReading(
  connection: Connection,
  sessions: Sessions,
  publisher: DiagnosticPublisher,
  client: () => Client,
): void {
  const uriOf = (file: string): string => sessions.uriOf(file);
  const whenRead = async <Item>({ uri }: { uri: string }, answer: (view: View) => Item[]): Promise<Item[]> => {
    await sessions.get(uri)?.session.current();
    const view = sessions.get(uri);
    return view ? answer(view) : [];
  };
  /** For a request with a position, which means nothing in a later text. */
  const atPosition = <Item>({ uri }: { uri: string }, answer: (view: View) => Item[]): Promise<Item[]> => {
    const asked = sessions.get(uri)?.document;
    return whenRead({ uri }, (view) => {
      if (view.document !== asked) throw new ResponseError(LSPErrorCodes.ContentModified, 'the text has changed');
      return answer(view);
    });
  };
  connection.onHover(({ textDocument, position }) => {
    const { hasMarkdown, isOurs } = client();
    const style = { markup: hasMarkdown ? MARKDOWN : PLAIN, hasCommands: hasMarkdown && isOurs };
    return hoverAt(() => sessions.get(textDocument.uri), position, style);
  });
  connection.onDefinition(({ textDocument, position }) =>
    atPosition(textDocument, (view) => definitionsAt(view, position, uriOf)),
  );
  connection.onReferences(({ textDocument, position, context }) =>
    atPosition(textDocument, (view) => referencesAt(view, position, context.includeDeclaration, uriOf)),
  );
  connection.onDocumentSymbol(({ textDocument }) => whenRead(textDocument, outline));
  connection.onCodeLens(({ textDocument }) => whenRead(textDocument, (view) => codeLenses(view, client().isOurs)));
  connection.onCodeAction(async (params) => {
    const actions = await atPosition(params.textDocument, (view) =>
      codeActions(view, params, client(), (diagnostic) => publisher.stands(view, diagnostic)),
    );
    return client().hasActionLiterals ? actions : actions.flatMap(({ command }) => command ?? []);
  });
  connection.onRequest(RANKING, ({ uri }: { uri: string }) => {
    const view = sessions.get(uri);
    return view ? rankingOf(view, uriOf) : null;
  });
  connection.onNotification(PICK, ({ uri, path }: PickParams) => {
    const session = sessions.get(uri)?.session;
    if (session) session.picked = [...new Set([path, ...session.picked])];
  });
}

function makeBlackBox(given: unknown, sessions: Sessions): string {
  const { data } = BLACK_BOX_ARGUMENTS.safeParse(given);
  const view = data && sessions.get(data.uri);
  if (!view) throw new ResponseError(ErrorCodes.InvalidParams, 'expected { uri, module } for an open document');
  const file = addBlackBox(dirname(view.path), data.module, sessions.settings.limits);
  sessions.diskChanged(file);
  return sessions.uriOf(file);
}

function serveHardening(connection: Connection, sessions: Sessions, proofs: Proofs, client: () => Client): void {
  const open = (given: unknown): { request: ChoiceArguments; session: Session } => {
    const request = parsed(CHOICE_ARGUMENTS, given, '{ uri, scheme?, among?, values?, only?, top? }');
    const session = sessions.get(request.uri)?.session;
    if (!session) throw new Refusal('open a Verilog, BENCH, BLIF or PLA file first');
    return { request, session };
  };
  const edits = new Edits(connection, sessions, () => client().hasVersionedEdits);
  const machines = new MachineRequests(edits, sessions);
  const fix = (given: unknown): MachineFixArguments =>
    parsed(FIX_ARGUMENTS, given, '{ uri, register, scheme, values? }');

  const curves = new Curves(connection);
  const searches = new Map<string | undefined, AbortController>();
  connection.onRequest(HARDEN, (params: HardenParams, token) =>
    answered(async () => {
      const { session } = open(params);
      const context = { session, settings: sessions.settings };
      const { workDoneToken } = params;
      const progress = connection.window.attachWorkDoneProgress(workDoneToken);
      const wrapUp = new AbortController();
      searches.set(workDoneToken, wrapUp);
      try {
        const picked = await curves.picked(params, context);
        return await hardenDocument(params, { ...context, progress, tokens: [token], wrapUp: wrapUp.signal, picked });
      } finally {
        searches.delete(workDoneToken);
      }
    }),
  );
  connection.onNotification(WRAP_UP, (params?: { workDoneToken?: string }) =>
    searches.get(params?.workDoneToken)?.abort(),
  );
  connection.onRequest(CURVE, (params: CurveParams, token: CancellationToken) =>
    answered(() => curves.trace(params, { session: open(params).session, settings: sessions.settings }, token)),
  );
  connection.onRequest(EXPLORE, (params: ExploreParams, token: CancellationToken) =>
    answered(() => curves.explore(params, { session: open(params).session, settings: sessions.settings }, token)),
  );
  connection.onRequest(GOAL, (params: unknown) =>
    answered(() => curves.aim(parsed(GOAL_PARAMS, params, '{ id, goal }'))),
  );
  connection.onRequest(MACHINES, (params: MachinesParams) => answered(() => machines.list(params)));
  connection.onRequest(MACHINE_COST, (params: unknown, token: CancellationToken) =>
    answered(() => machines.cost(fix(params), token)),
  );
  connection.onRequest(DIAGRAM, (params: unknown) =>
    answered(() => machines.diagram(parsed(MACHINE_ARGUMENTS, params, '{ uri, register }'))),
  );
  connection.onRequest(PROOF_CHOICES, (params: unknown) =>
    answered(() => proofs.choices(parsed(MODULE_ARGUMENTS, params, '{ uri, module?, position? }'))),
  );
  connection.onRequest(EXPLAIN, (params: unknown, token: CancellationToken) =>
    answered(() =>
      explainRegister(edits, parsed(MACHINE_ARGUMENTS, params, '{ uri, register }'), sessions.settings, token),
    ),
  );
  const showWaveform = async (given: unknown): Promise<string> => {
    const uri = proofs.waveform(parsed(WAVEFORM_ARGUMENTS, given, '{ uri, module, index }'));
    if (client().isOurs) return uri;
    if (client().canShowDocuments) await connection.window.showDocument({ uri, takeFocus: true });
    else
      await connection.sendNotification(ShowMessageNotification.type, {
        type: MessageType.Info,
        message: `Wrote ${uri}`,
      });
    return uri;
  };

  connection.onExecuteCommand(({ command, arguments: given }, token) =>
    answered<unknown>(() => {
      if (command === SERVER_BLACK_BOX_COMMAND) return makeBlackBox(given?.[0], sessions);
      if (command === SERVER_SETUP_COMMAND)
        return checkSetup(sessions, parsed(SETUP_ARGUMENTS, given?.[0], '{ uri }').uri, token);
      if (command === SERVER_IGNORE_COMMAND) {
        const { edit, ...document } = parsed(EDIT_ARGUMENTS, given?.[0], '{ uri, version, edit }');
        return edits.applyOffered('Ignore a diagnostic', document, edit);
      }
      if (command === SERVER_MACHINE_COMMAND) return machines.apply(fix(given?.[0]), token);
      if (command === SERVER_REGISTERS_COMMAND)
        return hardenRegistersIn(edits, parsed(REGISTER_ARGUMENTS, given?.[0], '{ uri, scheme, values? }'), token);
      if (command === SERVER_KEEP_COMMAND) {
        const request = parsed(KEEP_ARGUMENTS, given?.[0], '{ uri, position? }');
        return keepCopiesIn(edits, sessions.get(request.uri), request, token);
      }
      if (command === SERVER_VERIFY_COMMAND)
        return proofs.verify(
          parsed(VERIFY_ARGUMENTS, given?.[0], '{ uri, module?, question?: { alarm?, latency?, faults? } }'),
          token,
        );
      if (command === SERVER_STOP_COMMAND) return proofs.stop(parsed(MODULE_ARGUMENTS, given?.[0], '{ uri, module }'));
      if (command === SERVER_WAVEFORM_COMMAND) return showWaveform(given?.[0]);
      if (command !== SERVER_HARDEN_COMMAND)
        throw new ResponseError(ErrorCodes.InvalidParams, `unknown command '${command}'`);
      const { request, session } = open(given?.[0]);
      return hardenByDialogue(
        request,
        { session, settings: sessions.settings, tokens: [token] },
        connection,
        client().canShowDocuments,
      );
    }),
  );
}

function serveBlocks(connection: Connection, sessions: Sessions): void {
  connection.onRequest(SETTLE_BLOCK, (given: unknown) =>
    answered(() => settleBlock(parsed(BLOCK_CHOICE, given, '{ kind, values? }'))),
  );
  connection.onRequest(GENERATE_BLOCK, (given: unknown, token: CancellationToken) =>
    answered(() => {
      const params = parsed(GENERATE_PARAMS, given, '{ kind, values?, output, hasTestbench?, design? }');
      return generateBlock(params, sessions, connection.window.attachWorkDoneProgress(params.workDoneToken), token);
    }),
  );
}
