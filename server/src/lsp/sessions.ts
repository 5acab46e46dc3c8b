import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Connection, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { DesignRoot } from '../project/design-root.ts';
import { isSameFile } from '../project/files.ts';
import { fileKey } from '../project/paths.ts';
import { projectWithFiles } from '../project/project-file.ts';
import { Thread } from '../project/threads/thread.ts';
import { FileWatch } from '../project/watch.ts';
import { type Language, languageOfPath } from '../verilog/languages.ts';
import { Session, type Threads } from './session.ts';
import { readSettings, type Settings } from './settings.ts';
import { supervisorFor } from './supervisor.ts';
import { fileOf, type View } from './view.ts';

const LANGUAGE_IDS = new Map<string, Language>([
  ['bench', 'bench'],
  ['blif', 'blif'],
  ['pla', 'pla'],
  ['verilog', 'verilog'],
  ['systemverilog', 'verilog'],
  ['verilogheader', 'verilog'],
  ['systemverilogheader', 'verilog'],
]);

interface OpenDocument {
  readonly document: TextDocument;
  readonly root: DesignRoot;
  /** The project file above it, if that lists files. */
  project?: string;
  session?: Session;
}

/**
 * Keeps a session for each design that an open document shows, in step with the client's texts, the disk and the
 * settings. A document shows its project if it is a part of that, else the design that includes it, else itself.
 */
export class Sessions {
  settings: Settings = readSettings(undefined);
  private readonly documents = new Map<string, OpenDocument>();
  private readonly sessions = new Map<string, Session>();
  private readonly threads: Threads;
  private readonly watch = new FileWatch((file) => this.diskChanged(file));

  constructor(
    connection: Connection,
    private readonly onChange: (session?: Session) => void,
  ) {
    const supervisor = supervisorFor(connection, () => this.settings);
    this.threads = {
      reading: new Thread(supervisor),
      background: new Thread(supervisor),
      hover: new Thread(supervisor),
      campaign: new Thread(supervisor),
    };
    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => this.textChanged(document));
    documents.onDidClose(({ document: { uri } }) => {
      const closed = this.documents.get(uri);
      if (!closed) return;
      this.documents.delete(uri);
      this.attach();
      // What was not saved is gone.
      for (const session of this.sessions.values())
        if (session.dependencies.has(closed.root.path)) this.update(session);
      this.onChange();
    });
    documents.listen(connection);
  }

  get(uri: string): View | undefined {
    const open = this.documents.get(uri);
    return (
      open?.session && {
        document: open.document,
        path: open.root.path,
        language: open.root.language,
        session: open.session,
      }
    );
  }

  views(): View[] {
    return [...this.documents.keys()].flatMap((uri) => this.get(uri) ?? []);
  }

  /** A file has the URI that the client gave it, if it is open. */
  uriOf(file: string): string {
    const wanted = fileKey(file);
    return [...this.documents].find(([, { root }]) => root.path === wanted)?.[0] ?? URI.file(wanted).toString();
  }

  /** The open document of a file, even if the design reaches it through a link, or spells it in another case. */
  documentOf(file: string): TextDocument | undefined {
    const open = [...this.documents.values()];
    const named = open.find(({ root }) => root.path === fileKey(file));
    return (named ?? open.find(({ root }) => root.type === 'file' && isSameFile(root.path, file)))?.document;
  }

  /** Ends all work. */
  close(): void {
    this.documents.clear();
    this.attach();
  }

  configure(given: unknown): void {
    const settings = readSettings(given);
    if (isDeepStrictEqual(settings, this.settings)) return;
    const { heatMap, verify } = this.settings;
    const keepsFigures = isDeepStrictEqual({ ...settings, heatMap, verify }, this.settings);
    this.settings = settings;
    if (keepsFigures) this.onChange();
    else for (const session of this.sessions.values()) this.update(session);
  }

  diskChanged(file: string): void {
    if ([...this.documents.values()].some(({ root }) => root.path === file)) return;
    for (const open of this.documents.values()) open.project = this.projectOf(open.root);
    for (const session of this.sessions.values()) if (session.dependencies.has(file)) this.update(session);
    this.attach();
  }

  private textChanged(live: TextDocument): void {
    const uri = URI.parse(live.uri);
    const language = LANGUAGE_IDS.get(live.languageId) ?? languageOfPath(uri.path);
    if (!language) return;
    const isFile = uri.scheme === 'file';
    // Another text with a file's path, such as one side of a diff, must not stand in for that file.
    const place = isFile
      ? uri.fsPath
      : path.join(path.sep, uri.scheme, encodeURIComponent(uri.authority + uri.query), uri.path);
    const root: DesignRoot = { type: isFile ? 'file' : 'text', path: fileKey(place), language };
    const earlier = this.documents.get(live.uri);
    // The protocol library edits its documents in place.
    const document = TextDocument.create(live.uri, live.languageId, live.version, live.getText());
    this.documents.set(live.uri, { ...(earlier ?? { root, project: this.projectOf(root) }), document });
    for (const session of this.sessions.values()) if (this.isBehind(session)) this.update(session);
    this.attach();
    const { session } = this.documents.get(live.uri) as OpenDocument;
    if (!earlier || session?.isRead) this.onChange(session);
  }

  private projectOf({ type, path: file, language }: DesignRoot): string | undefined {
    return type === 'file' && language === 'verilog'
      ? projectWithFiles(path.dirname(file), this.settings.limits)
      : undefined;
  }

  /** Whether an open text that the session depends on is not the one that it has read, or is reading. */
  private isBehind(session: Session): boolean {
    const { request, dependencies, root, latest } = session;
    return [...this.documents.values()].some(({ document, root: { path: file } }) => {
      if (file !== root.path && !dependencies.has(file)) return false;
      const sources = latest?.reading?.sources ?? [];
      const read = request?.unsaved.get(file) ?? sources[fileOf(sources, file)]?.text;
      return read !== document.getText();
    });
  }

  private update(session: Session): void {
    const isNeeded = ({ root }: OpenDocument): boolean =>
      root.path === session.root.path || (root.language === 'verilog' && session.root.language === 'verilog');
    const open = [...this.documents.values()].filter(isNeeded);
    session.update(new Map(open.map(({ root, document }) => [root.path, document.getText()])), this.settings);
  }

  private sessionAt(root: DesignRoot): Session {
    let session = this.sessions.get(root.path);
    if (!session) {
      session = new Session(root, this.threads, (changed) => this.sessionChanged(changed));
      this.sessions.set(root.path, session);
      this.update(session);
    }
    return session;
  }

  private sessionChanged(session: Session): void {
    if (this.isBehind(session)) this.update(session);
    this.onChange(this.attach() ? undefined : session);
  }

  /** Gives each document its session, and ends the sessions that none needs. Says whether a document has moved. */
  private attach(): boolean {
    const needed = new Set<Session>();
    const hasModule = ({ document, root }: OpenDocument): boolean =>
      root.language !== 'verilog' || /^[^/\n]*\bmodule\b/m.test(document.getText());
    const withModule = new Set([...this.documents.values()].filter(hasModule));
    let hasMoved = false;
    // Those with a module go first, since the others look for a design that includes them.
    for (const open of new Set([...withModule, ...this.documents.values()])) {
      const project =
        open.project === undefined
          ? undefined
          : this.sessionAt({ type: 'project', path: open.project, language: 'verilog' });
      if (project) needed.add(project);
      const includer = withModule.has(open) ? undefined : [...needed].find((other) => reads(other, open.root.path));
      const session = project && isPartOf(project, open.root.path) ? project : (includer ?? this.sessionAt(open.root));
      hasMoved ||= open.session !== session;
      needed.add((open.session = session));
    }
    for (const [key, session] of this.sessions) {
      if (needed.has(session)) continue;
      session.close();
      this.sessions.delete(key);
    }
    const files = [...needed].flatMap(({ root, dependencies }) => (root.type === 'text' ? [] : [...dependencies]));
    this.watch.watchOnly(new Set(files));
    return hasMoved;
  }
}

function reads({ latest, snapshot }: Session, file: string): boolean {
  return [latest?.reading, snapshot].some((read) => read && fileOf(read.sources, file) >= 0);
}

/** A file whose modules the project does not instantiate is better analysed alone. */
function isPartOf(project: Session, file: string): boolean {
  const { snapshot, latest } = project;
  if (!latest?.reading || !snapshot) return !latest?.reading || reads(project, file);
  const index = fileOf(snapshot.sources, file);
  if (index < 0) return project.isStale && reads(project, file);
  return (
    !/^\s*module\b/m.test(snapshot.sources[index].text) ||
    snapshot.symbols.instances.some(({ module }) => module?.span.file === index)
  );
}
