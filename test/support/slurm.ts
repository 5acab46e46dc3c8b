// A Slurm cluster of one node, whose daemons listen on the loopback address alone.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { execute } from './cli.ts';

const SYSTEM_PROGRAMS = '/usr/sbin';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(folder, [controllerPort, nodePort]) {
  const { username } = os.userInfo();
  return `ClusterName=redoubt
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${folder}/munge.sock
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/controller.pid
SlurmdPidFile=${folder}/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
`;
}

/** Until the test ends, Slurm's commands go to this cluster. */
export async function startSlurm() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-slurm-'));
  const at = (name) => path.join(folder, name);
  const daemons = [];
  onTestFinished(async () => {
    for (const { daemon, ended } of daemons.reverse()) if (daemon.kill()) await ended;
    vi.unstubAllEnvs();
    fs.rmSync(folder, { recursive: true, force: true });
  });
  fs.chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) fs.mkdirSync(at(name));
  fs.writeFileSync(at('munge.key'), randomBytes(1024), { mode: 0o400 });
  fs.writeFileSync(at('slurm.conf'), configuration(folder, await freePorts(2)));
  vi.stubEnv('SLURM_CONF', at('slurm.conf'));
  const start = (program, ...args) => {
    const daemon = spawn(path.join(SYSTEM_PROGRAMS, program), args, { stdio: 'ignore' });
    daemons.push({ daemon, ended: once(daemon, 'exit') });
  };
  const files = { key: 'munge.key', pid: 'munge.pid', seed: 'munge.seed' };
  const options = Object.entries(files).map(([use, name]) => `--${use}-file=${at(name)}`);
  start('munged', '--foreground', '--force', `--socket=${at('munge.sock')}`, ...options);
  await expect.poll(() => fs.existsSync(at('munge.sock')), { timeout: 30_000 }).toBe(true);
  start('slurmctld', '-D');
  start('slurmd', '-D', '-N', 'localhost');
  const state = async () => (await execute('sinfo', ['--noheader', '--format=%T'])).stdout.trim();
  await expect.poll(state, { timeout: 60_000, interval: 500 }).toBe('idle');
}
