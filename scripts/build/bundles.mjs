// Bundles the command line, language server, worker and VS Code client.
import fs from 'node:fs';
import { build } from 'esbuild';
import { fromDist, fromPackage, root } from './paths.mjs';

const common = { absWorkingDir: root, bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

// Bundled CommonJS dependencies call `require`, which an ES module does not have.
const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";

export async function buildBundles() {
  await build({
    ...common,
    entryPoints: { redoubt: 'server/src/cli/main.ts', worker: 'server/src/project/worker-main.ts' },
    outdir: fromDist(),
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    banner: { js: REQUIRE },
  });
  await build({
    ...common,
    entryPoints: ['client/src/extension.ts'],
    outfile: fromDist('extension.cjs'),
    format: 'cjs',
    external: ['vscode'],
  });
  fs.chmodSync(fromDist('redoubt.mjs'), 0o755);
  fs.copyFileSync(fromPackage('cadical-wasm/dist/cadical.wasm'), fromDist('cadical.wasm'));
}
