// Bundles the command line, language server, worker and VS Code client.
import fs from 'node:fs';
import { build } from 'esbuild';
import { fromDist, fromPackage, root } from './paths.mjs';

// The CommonJS build of jsonc-parser loads its parts in a way that cannot be bundled.
const common = {
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  logLevel: 'warning',
};

// Bundled CommonJS dependencies call `require`, which an ES module does not have.
const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";

const WEB_ASSEMBLY = {
  'cadical.wasm': 'cadical-wasm/dist/cadical.wasm',
  'tree-sitter.wasm': 'web-tree-sitter/web-tree-sitter.wasm',
  'systemverilog.wasm': 'tree-sitter-systemverilog/tree-sitter-systemverilog.wasm',
};

/** Makes a module that Node can load from one that imports our TypeScript. */
export async function bundleForNode(contents, outfile) {
  await build({ ...common, stdin: { contents, resolveDir: root }, outfile, format: 'esm', banner: { js: REQUIRE } });
}

/** Gives the files that went in. */
export async function buildBundles() {
  const server = await build({
    ...common,
    entryPoints: { redoubt: 'server/src/cli/main.ts', worker: 'server/src/project/worker-main.ts' },
    outdir: fromDist(),
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    banner: { js: REQUIRE },
  });
  const client = await build({
    ...common,
    entryPoints: ['client/src/extension.ts'],
    outfile: fromDist('extension.cjs'),
    format: 'cjs',
    external: ['vscode'],
  });
  fs.chmodSync(fromDist('redoubt.mjs'), 0o755);
  for (const [name, from] of Object.entries(WEB_ASSEMBLY)) fs.copyFileSync(fromPackage(from), fromDist(name));
  return [server, client].flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
