import { createRequire } from 'node:module';

/** The path of a file that the build puts in `dist`, whether this code runs bundled or from its source. */
export function assetPath(name: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}
