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
  type CurveParams,
  type HardenResult,
  type SchemeInfo,
} from '../../server/src/lsp/protocol.ts';
import { askBudget } from './ask.ts';
import { curvePage, type PageMessage, type PageState } from './curve-page.ts';
import { buildModule, openModule } from './deliver.ts';
import type { Server } from './server.ts';

const PREVIEW_SCHEME = 'redoubt-preview';

interface Search {
  readonly client: LanguageClient;
  readonly scheme: SchemeInfo;
  readonly source: Uri;
  readonly params: CurveParams;
  readonly cancel: CancellationTokenSource;
  /** The points that were proved for a preview. */
  readonly proved: Map<number, HardenResult>;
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

  async show(client: LanguageClient, scheme: SchemeInfo, source: Uri): Promise<void> {
    // The hover that has the link would stay, on top of the plot.
    await commands.executeCommand('editor.action.hideHover');
    // A preview would take the place of a source that is itself only previewed, and close it.
    const { viewColumn } =
      window.visibleTextEditors.find(({ document }) => document.uri.toString() === source.toString()) ?? {};
    await window.showTextDocument(source, { viewColumn, preview: false, preserveFocus: true });
    this.panel ??= this.open();
    this.panel.title = `${scheme.title} of ${source.path.replace(/^.*\//, '')}`;
    this.panel.reveal();
    void this.start({ client, scheme, source }, 'hardened');
  }

  dispose(): void {
    this.panel?.dispose();
    this.provider.dispose();
  }

  private open(): WebviewPanel {
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    const panel = window.createWebviewPanel('redoubt.curve', '', ViewColumn.Beside, options);
    panel.webview.html = curvePage(randomUUID());
    panel.webview.onDidReceiveMessage((message: PageMessage) => this.search && this.obey(this.search, message));
    panel.onDidDispose(() => {
      this.search?.cancel.cancel();
      this.news?.dispose();
      this.previews.clear();
      this.panel = this.search = this.news = undefined;
    });
    return panel;
  }

  private async start(
    { client, scheme, source }: Pick<Search, 'client' | 'scheme' | 'source'>,
    voters: string,
  ): Promise<void> {
    this.search?.cancel.cancel();
    const params: CurveParams = {
      id: randomUUID(),
      uri: source.toString(),
      scheme: scheme.name,
      values: scheme.hasVoters ? { voters } : {},
    };
    const cancel = new CancellationTokenSource();
    const state = { isSearching: true, status: 'Starting', voters: scheme.hasVoters ? voters : undefined };
    const search: Search = (this.search = { client, scheme, source, params, cancel, proved: new Map(), state });
    this.news?.dispose();
    this.news = client.onNotification(CURVE_NEWS, ({ id, step, view }: CurveNewsParams) => {
      if (id === params.id && search.state.isSearching) this.update(search, view ? { view } : { status: step });
    });
    this.update(search, {});
    const status = await client.sendRequest(CURVE, params, cancel.token).then(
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
    const { client, scheme, params, proved } = search;
    if (message.type === 'ready') return this.update(search, {});
    if (message.type === 'stop') return search.cancel.cancel();
    if (message.type === 'search') return this.start(search, message.voters);
    if (message.type === 'budget') {
      const budget = await askBudget(scheme);
      if (budget) search.cancel.cancel();
      return this.create(
        budget && (await buildModule(client, scheme, { ...params, values: { ...params.values, ...budget } })),
      );
    }
    const { index } = message;
    // A preview may be of an older text by now, so the file is always built afresh.
    const known = message.type === 'preview' ? proved.get(index) : undefined;
    const result = known ?? (await buildModule(client, scheme, { ...params, point: { id: params.id, index } }));
    if (message.type === 'create') return this.create(result);
    if (!result) return;
    proved.set(index, result);
    const query = `${params.id}-${index}`;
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
