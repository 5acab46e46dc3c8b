import { randomUUID } from 'node:crypto';
import {
  CancellationTokenSource,
  commands,
  Disposable,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  CURVE,
  CURVE_NEWS,
  type CurveNewsParams,
  EXPLORE,
  type Flag,
  GOAL,
  type GoalParams,
  type HardenArguments,
  type HardenResult,
  type Part,
  type PointName,
  type SchemeInfo,
  type Values,
} from '../../server/src/lsp/protocol.ts';
import { askBudget, wordsOf } from './ask.ts';
import { curvePage, type PageMessage, type PageState } from './curve-page.ts';
import { buildModule, openModule } from './deliver.ts';
import type { Server } from './server.ts';

const PREVIEW_SCHEME = 'redoubt-preview';

const FIRST_GOAL = { budget: 50 };

/** What a plot is of. */
export interface Subject {
  readonly client: LanguageClient;
  readonly source: Uri;
  readonly part: Part;
  readonly schemes: readonly SchemeInfo[];
  /** The curve is of this one. Without it, all of `schemes` are explored. */
  readonly scheme?: SchemeInfo;
  readonly alarmFlags: readonly Flag[];
}

interface Search extends Subject {
  readonly id: string;
  readonly cancel: CancellationTokenSource;
  /** The points that were proved for a preview. */
  readonly proved: Map<string, HardenResult>;
  state: PageState;
}

/** The one plot of failures left against area that is open. It fills in while the server searches. */
export class CurvePicker implements Disposable {
  private panel?: WebviewPanel;
  private search?: Search;
  private news?: Disposable;
  private readonly previews = new Map<string, string>();
  private readonly provider = workspace.registerTextDocumentContentProvider(PREVIEW_SCHEME, {
    provideTextDocumentContent: ({ query }) => this.previews.get(query),
  });

  constructor(private readonly server: Server) {}

  async show(subject: Subject): Promise<void> {
    const { scheme, source, part } = subject;
    // The hover that has the link would stay, on top of the plot.
    await commands.executeCommand('editor.action.hideHover');
    // A preview would take the place of a source that is itself only previewed, and close it.
    const { viewColumn } =
      window.visibleTextEditors.find(({ document }) => document.uri.toString() === source.toString()) ?? {};
    await window.showTextDocument(source, { viewColumn, preview: false, preserveFocus: true });
    this.panel ??= this.open();
    const name = part.top ?? source.path.replace(/^.*\//, '');
    this.panel.title = scheme ? `${scheme.title} of ${name}` : `Explore ${name}`;
    this.panel.reveal();
    void this.start(subject, { voters: 'hardened' }, scheme ? undefined : FIRST_GOAL);
  }

  close(): void {
    this.panel?.dispose();
  }

  dispose(): void {
    this.close();
    this.provider.dispose();
  }

  private open(): WebviewPanel {
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    const panel = window.createWebviewPanel('redoubt.curve', '', ViewColumn.Beside, options);
    panel.webview.html = curvePage();
    panel.webview.onDidReceiveMessage((message: PageMessage) => this.search && this.obey(this.search, message));
    panel.onDidDispose(() => {
      this.search?.cancel.cancel();
      this.news?.dispose();
      this.previews.clear();
      this.panel = this.search = this.news = undefined;
    });
    return panel;
  }

  private async start(subject: Subject, given: Values, goal?: Values): Promise<void> {
    const { client, source, part, scheme, alarmFlags } = subject;
    this.search?.cancel.cancel();
    const schemes = scheme ? [scheme] : subject.schemes;
    const flags = schemes.some(({ effect }) => effect === 'detects') ? alarmFlags : [];
    const options = optionsFor(schemes, given, alarmFlags);
    const state: PageState = {
      isSearching: true,
      status: 'Starting',
      scope: part.only && `The alarm watches ${part.only.replaceAll(',', ', ')}.`,
      flags: flags.map((flag) => ({ ...flag, label: wordsOf(flag) })),
      options,
      goal,
      withBudget: schemes.flatMap(({ name, questions }) => (questions.length > 0 ? [name] : [])),
    };
    const [id, cancel] = [randomUUID(), new CancellationTokenSource()];
    const search: Search = (this.search = { ...subject, id, cancel, proved: new Map(), state });
    this.news?.dispose();
    this.news = client.onNotification(CURVE_NEWS, ({ step, view, ...news }: CurveNewsParams) => {
      if (news.id === id)
        this.update(search, { ...(view && { view }), ...(step && search.state.isSearching && { status: step }) });
    });
    this.update(search, {});
    const params = { id, uri: source.toString(), ...part, values: { ...options, ...goal } };
    const searching = scheme
      ? client.sendRequest(CURVE, { ...params, scheme: scheme.name }, cancel.token)
      : client.sendRequest(EXPLORE, { ...params, among: schemes.map(({ name }) => name) }, cancel.token);
    const status = await searching.then(
      () => (search.state.view?.points.length ? 'Done' : 'Nothing was found that fails less often than the original'),
      ({ message }: Error) => (cancel.token.isCancellationRequested ? 'Stopped' : `No curve: ${message}`),
    );
    this.update(search, { isSearching: false, status });
  }

  private update(search: Search, change: Partial<PageState>): void {
    search.state = { ...search.state, ...change };
    if (search === this.search) void this.panel?.webview.postMessage(search.state);
  }

  private async obey(search: Search, message: PageMessage): Promise<void> {
    switch (message.type) {
      case 'ready':
        return this.update(search, {});
      case 'stop':
        return search.cancel.cancel();
      case 'search':
        return this.start(search, message.options, search.state.goal);
      case 'goal':
        this.update(search, { goal: message.goal });
        return search.client.sendRequest(GOAL, { id: search.id, goal: message.goal } satisfies GoalParams);
      case 'budget':
        return this.searchOneBudget(search, message.scheme);
      case 'preview':
        return this.preview(search, message);
      case 'create':
        // A preview may be of an older text by now, so the file is always built afresh.
        return this.create(await this.build(search, message));
    }
  }

  private async searchOneBudget(search: Search, name?: string): Promise<void> {
    const { scheme, request } = requestFor(search, name);
    const budget = await askBudget(scheme);
    if (!budget) return;
    search.cancel.cancel();
    await this.create(
      await buildModule(search.client, scheme, { ...request, values: { ...request.values, ...budget } }),
    );
  }

  private build(search: Search, { scheme: name, index }: PointName): Promise<HardenResult | undefined> {
    const { scheme, request } = requestFor(search, name);
    return buildModule(search.client, scheme, { ...request, point: { id: search.id, index } });
  }

  private async preview(search: Search, point: PointName): Promise<void> {
    const query = `${search.id}-${point.scheme}-${point.index}`;
    const result = search.proved.get(query) ?? (await this.build(search, point));
    if (!result) return;
    search.proved.set(query, result);
    this.previews.set(query, result.text);
    const path = `${search.source.path.replace(/^.*\/|\.[^./]*$/g, '')}${result.suffix} (preview)${result.extension}`;
    const uri = Uri.from({ scheme: PREVIEW_SCHEME, path, query });
    await window.showTextDocument(uri, { viewColumn: ViewColumn.One, preview: true, preserveFocus: true });
  }

  private async create(result?: HardenResult): Promise<void> {
    if (!result) return;
    await openModule(this.server, result, this.panel?.viewColumn);
    this.panel?.dispose();
  }
}

/** Those of the page's options that any of the schemes takes. */
function optionsFor(schemes: readonly SchemeInfo[], options: Values, alarmFlags: readonly Flag[]): Values {
  const keys = schemes.flatMap(({ effect, hasVoters }) => [
    ...(hasVoters ? ['voters'] : []),
    ...(effect === 'detects' ? alarmFlags.map(({ key }) => key) : []),
  ]);
  return Object.fromEntries(Object.entries(options).filter(([key]) => keys.includes(key)));
}

function requestFor(search: Search, name?: string): { scheme: SchemeInfo; request: HardenArguments } {
  const { source, part, schemes, alarmFlags, state } = search;
  const scheme = search.scheme ?? schemes.find((known) => known.name === name) ?? schemes[0];
  const values = optionsFor([scheme], state.options, alarmFlags);
  const only = scheme.effect === 'detects' ? part.only : undefined;
  return { scheme, request: { uri: source.toString(), scheme: scheme.name, values, top: part.top, only } };
}
