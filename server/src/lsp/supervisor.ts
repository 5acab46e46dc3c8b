import { type Connection, MessageType, ShowMessageNotification } from 'vscode-languageserver';
import type { Supervisor } from '../project/threads/thread.ts';
import { unlinked } from './literal.ts';
import type { Settings } from './settings.ts';

/** A fault that each keystroke repeats is told once in this time. The log has them all. */
const REPEAT_MS = 60_000;

/** Tells the user when a thread of the automatic analysis is lost. */
export function supervisorFor(connection: Connection, settings: () => Settings): Supervisor {
  let last = { message: '', time: 0 };
  return {
    patience: () => ({ seconds: settings().analysis.stuckAfter, setting: 'redoubt.analysis.stuckAfter' }),
    onLoss({ message }) {
      connection.console.error(message);
      if (message === last.message && Date.now() - last.time < REPEAT_MS) return;
      last = { message, time: Date.now() };
      void connection.sendNotification(ShowMessageNotification.type, {
        type: MessageType.Warning,
        message: unlinked(`Redoubt's analysis stopped: ${message}. The next edit tries again on a new thread.`),
      });
    },
  };
}
