import path from 'node:path';

/** The absolute path that a file goes by in maps. A URI has its drive letter in lower case, and a user mostly in upper. */
export function fileKey(file: string, paths: path.PlatformPath = path): string {
  return paths.resolve(file).replace(/^[A-Z]:/, (drive) => drive.toLowerCase());
}
