// Installs what the full tests need beside Node. It skips what is there.
import { EDITOR_TOOLS, installDebianPackages, ORACLES, SLURM } from './setup/debian.mjs';
import { HOSTS, installEditorHost } from './setup/editor-host.mjs';

installDebianPackages({ ...ORACLES, ...SLURM, ...EDITOR_TOOLS });
HOSTS.forEach(installEditorHost);
