import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const fromRoot = (...parts) => path.join(root, ...parts);
export const fromDist = (...parts) => fromRoot('dist', ...parts);
export const fromPackage = (...parts) => fromRoot('node_modules', ...parts);
