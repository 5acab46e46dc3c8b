// The campaign engine, bundled on demand: the comparison needs the very inputs and cycles that it draws.
import { pathToFileURL } from 'node:url';
import { bundleForNode } from '../../scripts/build/bundles.mjs';
import { fromRoot } from '../../scripts/build/paths.mjs';

const MODULES = [
  'analysis/campaign/campaign',
  'analysis/campaign/moments',
  'engines/work',
  'netlist/limits',
  'netlist/workload',
  'project/load',
];

export async function loadEngine() {
  const outfile = fromRoot('out/campaign-engine.mjs');
  await bundleForNode(MODULES.map((name) => `export * from './server/src/${name}.ts';`).join('\n'), outfile);
  return import(pathToFileURL(outfile));
}
