import { type Disposable, EventEmitter, ThemeIcon, TreeItem, TreeItemCollapsibleState, Uri, window } from 'vscode';
import { RANKING, type Ranking, RANKING_VIEW, type RankingRow } from '../../server/src/lsp/protocol.ts';
import type { Server } from './server.ts';

const SECTIONS = [
  { key: 'modules', label: 'Modules', icon: 'symbol-module' },
  { key: 'registers', label: 'Registers', icon: 'symbol-field' },
  { key: 'vulnerable', label: 'Vulnerability of registers', icon: 'zap' },
  { key: 'nets', label: 'Nets', icon: 'symbol-variable' },
] as const;

type Section = (typeof SECTIONS)[number];
type Entry = Section | (RankingRow & { section: Section });

/** The Susceptibility view: the design of the active editor, ranked. It asks the server only while it is visible. */
export class RankingView implements Disposable {
  private readonly changed = new EventEmitter<undefined>();
  private readonly view = window.createTreeView<Entry>(RANKING_VIEW, {
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getChildren: (entry) => this.childrenOf(entry),
      getTreeItem: (entry) => ('key' in entry ? sectionItem(entry) : rowItem(entry)),
    },
  });
  private ranking: Ranking | null = null;
  private uri?: string;
  /** The files of the design that is shown. Going to one of them does not take the view to that file's own design. */
  private visited = new Set<string>();

  constructor(private readonly server: Server) {}

  show(uri: string): void {
    if (uri !== this.uri && this.uri !== undefined && this.visited.has(uri)) return;
    this.uri = uri;
    this.changed.fire(undefined);
  }

  resultsChanged(uri: string): void {
    if (uri === this.uri) this.changed.fire(undefined);
  }

  closed(uri: string): void {
    if (uri !== this.uri) return;
    this.uri = undefined;
    this.changed.fire(undefined);
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }

  private async childrenOf(entry?: Entry): Promise<Entry[]> {
    if (entry)
      return 'key' in entry ? (this.ranking?.[entry.key] ?? []).map((row) => ({ ...row, section: entry })) : [];
    const { uri } = this;
    const ranking =
      uri === undefined ? null : await (await this.server.client()).sendRequest<Ranking | null>(RANKING, { uri });
    this.ranking = ranking;
    this.visited = new Set(SECTIONS.flatMap(({ key }) => ranking?.[key].map(({ location }) => location.uri) ?? []));
    this.view.description = ranking ? `${ranking.top}${ranking.isStale ? ' (stale)' : ''}` : undefined;
    return SECTIONS.filter(({ key }) => ranking && ranking[key].length > 0);
  }
}

function sectionItem({ key, label }: Section): TreeItem {
  const state = key === 'nets' ? TreeItemCollapsibleState.Collapsed : TreeItemCollapsibleState.Expanded;
  return Object.assign(new TreeItem(label, state), { id: key });
}

function rowItem({ name, share, size, location, section }: RankingRow & { section: Section }): TreeItem {
  return Object.assign(new TreeItem(`${share}  ${name}`), {
    description: size,
    tooltip: `${name}: ${share} of ${section.key === 'vulnerable' ? 'its upsets corrupt an output;' : 'the failure rate, in'} ${size}`,
    iconPath: new ThemeIcon(section.icon),
    command: {
      title: 'Open',
      command: 'vscode.open',
      arguments: [Uri.parse(location.uri), { selection: location.range }],
    },
  });
}
