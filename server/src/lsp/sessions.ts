import { type Connection, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { Thread } from '../project/threads/thread.ts';
import { type Language, languageOfPath } from '../verilog/languages.ts';
import { Session, type Threads } from './session.ts';
import { readSettings, type Settings } from './settings.ts';

const LANGUAGE_IDS = new Map<string, Language>([
  ['bench', 'bench'],
  ['blif', 'blif'],
  ['pla', 'pla'],
  ['verilog', 'verilog'],
  ['systemverilog', 'verilog'],
]);

export interface SessionEvents {
  readonly onChange: (session: Session) => void;
  readonly onClose: (uri: string) => void;
}

/** Keeps a session for each open netlist in step with the client's text and settings. */
export class Sessions {
  settings: Settings = readSettings(undefined);
  private readonly open = new Map<string, Session>();
  private readonly threads: Threads = { reading: new Thread(), background: new Thread(), hover: new Thread() };

  constructor(connection: Connection, { onChange, onClose }: SessionEvents) {
    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => {
      const language = LANGUAGE_IDS.get(document.languageId) ?? languageOfPath(URI.parse(document.uri).path);
      if (!language) return;
      const session = this.open.get(document.uri) ?? new Session(document, language, this.threads, onChange);
      this.open.set(document.uri, session);
      session.update(document, this.settings);
    });
    documents.onDidClose(({ document: { uri } }) => {
      this.open.get(uri)?.close();
      if (this.open.delete(uri)) onClose(uri);
    });
    documents.listen(connection);
  }

  get(uri: string): Session | undefined {
    return this.open.get(uri);
  }

  configure(given: unknown): void {
    const settings = readSettings(given);
    if (JSON.stringify(settings) === JSON.stringify(this.settings)) return;
    this.settings = settings;
    for (const session of this.open.values()) session.update(session.document, settings);
  }
}
