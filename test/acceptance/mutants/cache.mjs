// Results that do not depend on `redoubt verify`, kept on disk so that a second run is quick.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const workFolder = () => process.env.REDOUBT_MUTANTS ?? path.join(os.homedir(), '.cache', 'redoubt-mutants');

export const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex');

/** The text of modules in this folder, for a key that must change with them. */
export const sourceOf = (...names) =>
  names.map((name) => fs.readFileSync(new URL(`${name}.mjs`, import.meta.url), 'utf8'));

export function cached(key, compute) {
  const file = path.join(workFolder(), 'cache', `${digest(key)}.json`);
  if (!fs.existsSync(file)) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const draft = `${file}.${process.pid}`;
    fs.writeFileSync(draft, JSON.stringify(compute()));
    fs.renameSync(draft, file);
  }
  return JSON.parse(fs.readFileSync(file, 'utf8'));
}
