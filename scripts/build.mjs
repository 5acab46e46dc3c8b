import fs from 'node:fs';
import { buildBundles } from './build/bundles.mjs';
import { buildKernel } from './build/kernel.mjs';
import { buildNotices } from './build/notices.mjs';
import { fromDist } from './build/paths.mjs';
import { trimYosysResources } from './build/yosys-resources.mjs';
import { buildYosys } from './build/yosys.mjs';

fs.rmSync(fromDist(), { recursive: true, force: true });
fs.mkdirSync(fromDist());
buildYosys();
trimYosysResources();
await buildKernel('kernel');
await buildKernel('signatures');
await buildKernel('lanes');
buildNotices(await buildBundles());
