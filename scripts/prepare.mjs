// npm runs this before it packs or links the package, after it installs it from Git, and after any install here.
import fs from 'node:fs';
import { NOTICES } from './build/notices.mjs';
import { fromDist } from './build/paths.mjs';
import { installAndBuild } from './setup/project.mjs';

const { npm_command: command, npm_config_ignore_scripts: ignoresScripts } = process.env;
// The notices are written last.
const isBuilt = fs.existsSync(fromDist(NOTICES));
// What follows `npm ci` builds for itself. A tarball is always built anew.
const isNeeded = ['pack', 'publish'].includes(command) || (command !== 'ci' && !isBuilt);
// npm 10 runs this for `pack` even with --ignore-scripts.
if (isNeeded && ignoresScripts !== 'true') installAndBuild();
