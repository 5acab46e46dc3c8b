import path from 'node:path';
import { NamePool } from '../netlist/names.ts';
import { makeFolder, replaceFiles } from '../project/files.ts';

/** Writes each VCD under a file name made from its own, and gives their paths. */
export function writeTraces(
  folder: string,
  traces: readonly { name: string; text: string }[],
  mostCharacters: number,
): string[] {
  const pool = new NamePool();
  const files = traces.map(({ name, text }) => {
    // Lower case, since some disks do not tell cases apart.
    const stem = name
      .replace(/[^\w-]+/g, '_')
      .replace(/_$/, '')
      .slice(0, mostCharacters)
      .toLowerCase();
    return [path.join(folder, `${pool.claim(stem)}.vcd`), text] as const;
  });
  if (files.length > 0) makeFolder(folder);
  replaceFiles(files);
  return files.map(([file]) => file);
}
