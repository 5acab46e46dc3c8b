import { fromRoot } from './build/paths.mjs';
import { installDebianPackages, ORACLES } from './setup/debian.mjs';
import { installAndBuild } from './setup/project.mjs';
import { node } from './setup/run.mjs';

installAndBuild();
installDebianPackages(ORACLES);
node([fromRoot('bench/main.mjs'), ...process.argv.slice(2)]);
