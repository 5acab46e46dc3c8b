import fs from 'node:fs';
import path from 'node:path';
import { encodeLike } from '../formats/encode.ts';
import { decodeText } from '../formats/decode.ts';
import type { ChangedFile } from '../harden/text/revision.ts';
import { Refusal } from '../netlist/problem.ts';
import { patchOf } from '../report/patch.ts';
import { languageOfPath } from '../verilog/languages.ts';
import { explained } from './files.ts';
import { portablePath } from './portable.ts';

// Edited sources on their way to the disk, or into a patch.

export function isFolderName(output: string): boolean {
  return (
    /[\\/]$/.test(output) || (fs.existsSync(output) ? fs.statSync(output).isDirectory() : path.extname(output) === '')
  );
}

/** Where each changed file goes. In a folder they keep their places relative to each other. */
export function targetsOf(files: readonly ChangedFile[], output: string | undefined): string[] {
  if (output === undefined) return files.map((file) => file.path);
  if (!isFolderName(output)) {
    if (files.length === 1) return [output];
    throw new Refusal(
      `${files.length} files change (${files.map((file) => file.path).join(', ')}), so -o must name a folder`,
    );
  }
  const base = folderAround(files, path.dirname(files[0].path));
  return files.map((file) => path.join(output, path.relative(base, file.path)));
}

/** The nearest folder from `start` upwards that has all the files under it. */
export function folderAround(files: readonly ChangedFile[], start: string): string {
  let base = path.resolve(start);
  const isOutside = (file: string): boolean => portablePath(base, file) === undefined;
  while (files.some((file) => isOutside(file.path)) && path.dirname(base) !== base) base = path.dirname(base);
  const apart = files.find((file) => isOutside(file.path));
  if (apart)
    throw new Refusal(`${apart.path} is on another drive than ${base}, so no one folder or patch can hold the edit`);
  return base;
}

export function checkSourceName(output: string): void {
  if (!isFolderName(output) && languageOfPath(output) !== 'verilog')
    throw new Refusal(
      `cannot write ${output}: the result is your own source, so -o must name a folder or end in .v or .sv`,
    );
}

/** The new text in the encoding that the file has. */
export function bytesOf({ path: file, before, after }: ChangedFile): { before: Uint8Array; after: Uint8Array } {
  const bytes = explained(`read ${file}`, () => fs.readFileSync(file));
  if (decodeText(bytes) !== before)
    throw new Refusal(`${file} changed while it was being hardened; run the command again`);
  return { before: bytes, after: encodeLike(bytes, after) };
}

/** A patch is of bytes. Only where those cannot be read line by line, as in UTF-16, is it of the text. */
export function patchFor(file: ChangedFile, folder: string): Buffer {
  const name = path.relative(folder, file.path).split(path.sep).join('/');
  const { before, after } = bytesOf(file);
  if (before.includes(0)) return Buffer.from(patchOf(name, file.before, file.after));
  const [old, now] = [before, after].map((bytes) => Buffer.from(bytes).toString('latin1'));
  return Buffer.from(patchOf(name, old, now), 'latin1');
}
