import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { portablePath } from './portable.ts';

/** The files of a design as a code host knows them. Links are followed, since it shows nothing on a link. */
export class Repository {
  private readonly root: string;
  private readonly paths = new Map<string, string | undefined>();

  /** The Git checkout around `file`, or else the working folder. */
  constructor(file: string) {
    this.root = checkoutAround(path.dirname(real(file))) ?? real('.');
  }

  /** From the root, with forward slashes. Nothing for a file outside it. */
  pathOf(file: string): string | undefined {
    if (!this.paths.has(file)) this.paths.set(file, portablePath(this.root, real(file)));
    return this.paths.get(file);
  }

  readonly uriOf = (file: string): string =>
    this.pathOf(file)?.split('/').map(encodeURIComponent).join('/') ?? pathToFileURL(file).href;
}

/** Also in the letter case that the disk has. */
function real(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return path.resolve(file);
  }
}

/** A submodule belongs to the checkout around it. */
function checkoutAround(start: string): string | undefined {
  for (let folder = start; ; folder = path.dirname(folder)) {
    const git = path.join(folder, '.git');
    if (fs.existsSync(git) && !isSubmodule(git)) return folder;
    if (path.dirname(folder) === folder) return undefined;
  }
}

function isSubmodule(git: string): boolean {
  return (
    fs.statSync(git).isFile() &&
    /\.git[\\/](worktrees[\\/][^\\/]+[\\/])?modules[\\/]/.test(fs.readFileSync(git, 'utf8'))
  );
}
