import type { Connection, Diagnostic } from 'vscode-languageserver';
import { diagnosticsOf } from './diagnostics.ts';
import type { Session } from './session.ts';
import type { Sessions } from './sessions.ts';
import type { View } from './view.ts';

/** Sends each file the diagnostics of all designs that it is a part of, each once. The file need not be open. */
export class DiagnosticPublisher {
  private readonly bySession = new WeakMap<Session, ReadonlyMap<string, readonly Diagnostic[]>>();
  private sent = new Set<string>();

  constructor(private readonly connection: Connection) {}

  /** Whether the newest text has this diagnostic, at this place. */
  stands({ session, document }: View, { code, range: { start } }: Diagnostic): boolean {
    const found = session.isRead ? this.bySession.get(session)?.get(document.uri) : undefined;
    return (found ?? []).some(
      (other) =>
        other.code === code && other.range.start.line === start.line && other.range.start.character === start.character,
    );
  }

  publish(sessions: Sessions, changed?: Session): void {
    const views = sessions.views();
    const live = new Set(views.map(({ session }) => session));
    const due = new Set<string>();
    for (const session of live) {
      if (!session.isRead || (changed && session !== changed)) continue;
      const found = diagnosticsOf(session, sessions.settings, (file) => sessions.uriOf(file));
      const shown = views.flatMap((view) => (view.session === session ? [view.document.uri] : []));
      for (const uri of [...shown, ...found.keys(), ...(this.bySession.get(session)?.keys() ?? [])]) due.add(uri);
      this.bySession.set(session, found);
    }
    const current = [...live].flatMap((session) => this.bySession.get(session) ?? []);
    const wanted = new Set([
      ...views.map(({ document }) => document.uri),
      ...current.flatMap((found) => [...found.keys()]),
    ]);
    for (const uri of this.sent) if (!wanted.has(uri)) due.add(uri);
    this.sent = wanted;
    for (const uri of due) {
      const all = current.flatMap((found) => found.get(uri) ?? []);
      const diagnostics = [...new Map(all.map((one) => [JSON.stringify([one.range, one.message]), one])).values()];
      const view = sessions.get(uri);
      void this.connection.sendDiagnostics({
        uri,
        version: view?.session.isRead ? view.document.version : undefined,
        diagnostics,
      });
    }
  }
}
