import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { decodeText } from '../formats/decode.ts';
import { limitMessage, type Limits } from '../netlist/limits.ts';
import { Refusal } from '../netlist/problem.ts';
import type { FileAccess } from '../verilog/design-spec.ts';
import { fileKey } from './paths.ts';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EEXIST: 'a file has that name',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'your share of the disk is full',
  EFBIG: 'the system allows no file so large',
  EBUSY: 'another program has it open',
  EROFS: 'the disk is read-only',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'its links go round in a circle',
};
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function explained<Result>(doing: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw inPlainWords(doing, error);
  }
}

/** A failure of the system becomes a refusal; any other error stays as it is. */
export function inPlainWords(doing: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === undefined ? error : new Refusal(`cannot ${doing}: ${REASONS[code] ?? message}`);
}

function checkFileSize(file: string, bytes: number, limits: Limits): void {
  if (bytes > limits.maxFileMegabytes * 2 ** 20)
    throw new Refusal(limitMessage(`the size of ${file} in megabytes`, 'maxFileMegabytes', limits));
}

/** The disk, under the texts of `unsaved`, which go by their absolute paths. `seen` hears of each file asked for. */
export function diskAccess(
  limits: Limits,
  unsaved: ReadonlyMap<string, string> = new Map(),
  seen?: Set<string>,
): FileAccess {
  const statOf = (file: string): fs.Stats | undefined => {
    try {
      return fs.statSync(file, { throwIfNoEntry: false });
    } catch {
      return undefined;
    }
  };
  return {
    read(file) {
      seen?.add(fileKey(file));
      const open = unsaved.get(fileKey(file));
      const stat = open === undefined ? statOf(file) : undefined;
      checkFileSize(file, open?.length ?? stat?.size ?? 0, limits);
      return stat?.isFile() ? explained(`read ${file}`, () => decodeText(fs.readFileSync(file))) : open;
    },
    list(folder) {
      seen?.add(fileKey(folder));
      return statOf(folder)?.isDirectory() ? explained(`read ${folder}`, () => fs.readdirSync(folder)) : [];
    },
  };
}

/** Through links, and whatever the disk makes of letter case. */
export function isSameFile(a: string, b: string): boolean {
  const identity = identityOf(a);
  return identity !== undefined && identity === identityOf(b);
}

/** Each file under the first of its names. */
export function distinctFiles(files: readonly string[]): string[] {
  const seen = new Set<string>();
  return files.filter((file) => {
    const identity = identityOf(file);
    return identity === undefined || (!seen.has(identity) && seen.add(identity));
  });
}

function identityOf(file: string): string | undefined {
  if (!fs.existsSync(file)) return undefined;
  const { dev, ino } = fs.statSync(file, { bigint: true });
  // Some network disks give every file the number 0.
  return ino === 0n ? fs.realpathSync.native(file) : `${dev} ${ino}`;
}

export function makeFolder(folder: string): void {
  explained(`make the folder ${folder}`, () => fs.mkdirSync(folder, { recursive: true }));
}

/** Finds out before a long run that its result could not be saved. */
export function checkWritable(file: string): void {
  explained(`write ${file}`, () => {
    if (!fs.existsSync(file)) fs.accessSync(path.dirname(file), fs.constants.W_OK);
    else if (fs.statSync(file).isDirectory()) throw new Refusal(`cannot write ${file}: it is a folder`);
    else fs.accessSync(file, fs.constants.W_OK);
  });
}

/**
 * No file changes until all have been written in full, and a failure or Ctrl-C leaves nothing else behind.
 * A link stays a link, and the permissions stay.
 */
export function replaceFiles(files: readonly (readonly [file: string, contents: string | Uint8Array])[]): void {
  const partials: { file: string; partial: string; target: string }[] = [];
  const newFolders: string[] = [];
  putOffSignals();
  try {
    for (const [file, contents] of files) {
      explained(`write ${file}`, () => {
        const exists = fs.existsSync(file);
        const target = exists ? fs.realpathSync(file) : path.resolve(file);
        const partial = path.join(path.dirname(target), `.redoubt-${randomUUID()}.partial`);
        if (exists) checkWritable(file);
        if (exists && !fs.statSync(target).isFile())
          throw new Refusal(`cannot write ${file}: it is a device or a pipe`);
        for (const folder of missingFolders(target)) {
          fs.mkdirSync(folder, { recursive: true });
          newFolders.unshift(folder);
        }
        const descriptor = fs.openSync(partial, 'wx');
        partials.push({ file, partial, target });
        try {
          fs.writeFileSync(descriptor, contents);
        } finally {
          // A network disk may say only now that it is full.
          fs.closeSync(descriptor);
        }
        if (exists) fs.chmodSync(partial, fs.statSync(target).mode);
      });
    }
    for (const { file, partial, target } of partials) explained(`write ${file}`, () => fs.renameSync(partial, target));
  } catch (error) {
    for (const { partial } of partials) fs.rmSync(partial, { force: true });
    for (const folder of newFolders) if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
    throw error;
  }
}

/** Outermost first. */
function missingFolders(file: string): string[] {
  const folder = path.dirname(file);
  return folder === file || fs.existsSync(folder) ? [] : [...missingFolders(folder), folder];
}

let areSignalsPutOff = false;

/** A signal that has a listener waits for the event loop, so it cannot cut a write short. It takes its course then. */
function putOffSignals(): void {
  if (areSignalsPutOff) return;
  const release = (): void => {
    areSignalsPutOff = false;
    for (const signal of ENDING_SIGNALS) process.off(signal, pass);
  };
  const pass = (signal: NodeJS.Signals): void => {
    release();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  areSignalsPutOff = true;
  for (const signal of ENDING_SIGNALS) process.prependListener(signal, pass);
  // Only the second turn is sure to have looked for signals.
  setImmediate(() => setImmediate(release));
}

export function replaceFile(file: string, text: string): void {
  replaceFiles([[file, text]]);
}

/** Writes `stem` + `extension`, or `stem_2` + `extension` and so on if that is taken. Gives the path. */
export function createFile(stem: string, extension: string, text: string, { reusesEqual = false } = {}): string {
  const holdsText = (file: string): boolean =>
    fs.statSync(file).size === Buffer.byteLength(text) && !isForeignFile(file, text);
  let file = stem + extension;
  for (let suffix = 2; fs.existsSync(file); suffix++) {
    if (reusesEqual && holdsText(file)) return file;
    file = `${stem}_${suffix}${extension}`;
  }
  replaceFile(file, text);
  return file;
}

/** Whether a file is there that does not start as ours do. */
export function isForeignFile(file: string, start: string): boolean {
  return fs.existsSync(file) && !explained(`read ${file}`, () => fs.readFileSync(file, 'utf8')).startsWith(start);
}
