import fs from 'node:fs';
import { buildBundles } from './build/bundles.mjs';
import { buildKernel } from './build/kernel.mjs';
import { fromDist } from './build/paths.mjs';
import { buildYosys } from './build/yosys.mjs';

fs.rmSync(fromDist(), { recursive: true, force: true });
fs.mkdirSync(fromDist());
buildYosys();
await buildKernel('kernel');
await buildKernel('signatures');
await buildKernel('lanes');
await buildBundles();
