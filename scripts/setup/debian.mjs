import fs from 'node:fs';
import path from 'node:path';
import { run } from './run.mjs';

export const OSU_LIBRARY = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';

/** Each package, by a program or file that shows it is there. */
export const ORACLES = {
  yosys: 'yosys',
  iverilog: 'iverilog',
  verilator: 'verilator',
  'berkeley-abc': 'berkeley-abc',
  'qflow-tech-osu018': OSU_LIBRARY,
  python3: 'python3',
  'g++': 'g++',
  make: 'make',
  tcl: 'tclsh',
  ccache: 'ccache',
};
export const SLURM = {
  slurmctld: '/usr/sbin/slurmctld',
  slurmd: '/usr/sbin/slurmd',
  'slurm-client': 'sbatch',
  munge: '/usr/sbin/munged',
};
export const EDITOR_TOOLS = {
  chromium: 'chromium',
  neovim: 'nvim',
  ripgrep: 'rg',
  'fonts-dejavu-core': '/usr/share/fonts/truetype/dejavu',
};

export function findOnPath(program) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, program)).find((file) => fs.existsSync(file));
}

export function installDebianPackages(packages) {
  const missing = Object.keys(packages).filter((name) => !findOnPath(packages[name]));
  if (missing.length === 0) return;
  if (!findOnPath('apt-get')) {
    console.error(`These Debian packages, or their like, are needed: ${missing.join(' ')}`);
    process.exit(1);
  }
  const [program, ...prefix] = [
    ...(process.getuid?.() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  run(program, [...prefix, 'update']);
  run(program, [...prefix, 'install', '-y', '--no-install-recommends', ...missing], {
    stdio: ['inherit', 'ignore', 'inherit'],
  });
}
