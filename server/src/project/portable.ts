import path from 'node:path';
import { isSameFile } from './files.ts';

// Questions about paths whose answers must hold on Windows and macOS too.

/** The way from `root`, with forward slashes. Nothing if `file` is outside `root`. On Windows, the way to another drive is an absolute path. */
export function portablePath(root: string, file: string, paths: path.PlatformPath = path): string | undefined {
  const relative = paths.relative(root, file);
  const parts = relative.split(paths.sep);
  return parts[0] === '..' || paths.isAbsolute(relative) ? undefined : parts.join('/');
}

/** For files that are yet to be written. Many disks do not tell letter cases apart, and some not the forms of an accent. */
export function mayBeSameFile(a: string, b: string): boolean {
  const folded = (file: string): string => path.resolve(file).normalize().toLowerCase();
  return folded(a) === folded(b) || isSameFile(a, b);
}
