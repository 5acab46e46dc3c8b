// A first tour: analyses and hardens an example, then builds the extension.
import fs from 'node:fs';
import path from 'node:path';
import { fromDist, fromRoot } from './build/paths.mjs';
import { installAndBuild, packageExtension, VSIX } from './setup/project.mjs';
import { node } from './setup/run.mjs';

const EXAMPLE = 'examples/thruster_interlock.bench';

function redoubt(...args) {
  console.log(`\n$ redoubt ${args.join(' ')}`);
  node([fromDist('redoubt.mjs'), ...args]);
}

installAndBuild();
fs.mkdirSync(fromRoot('out'), { recursive: true });
redoubt('analyze', EXAMPLE, '--rows', '8');
redoubt('harden', 'atmr', EXAMPLE, '--logic-budget', '100', '-o', 'out/thruster_interlock_atmr.v');
console.log();
packageExtension();
console.log(`
To install the extension:  code --install-extension ${path.basename(VSIX)}
Then open ${EXAMPLE} and hover on a net.
The command line is "npx redoubt" in this folder, or "redoubt" anywhere after "npm link".`);
