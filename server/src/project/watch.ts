import fs from 'node:fs';

const INTERVAL_MS = 500;

/** Hears of changes to a set of files that need not exist. Polling works with any editor and on any disk, and locks nothing. */
export class FileWatch {
  private readonly listeners = new Map<string, (now: fs.Stats, before: fs.Stats) => void>();

  constructor(private readonly onChange: (path: string) => void) {}

  watchOnly(paths: ReadonlySet<string>): void {
    for (const [path, listener] of this.listeners) {
      if (paths.has(path)) continue;
      fs.unwatchFile(path, listener);
      this.listeners.delete(path);
    }
    for (const path of paths) {
      if (this.listeners.has(path)) continue;
      const listener = (now: fs.Stats, before: fs.Stats): void => {
        if (now.mtimeMs !== before.mtimeMs || now.size !== before.size) this.onChange(path);
      };
      fs.watchFile(path, { interval: INTERVAL_MS, persistent: false }, listener);
      this.listeners.set(path, listener);
    }
  }
}
