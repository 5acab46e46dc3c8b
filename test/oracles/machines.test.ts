import { describe, expect, test } from 'vitest';
import { fileText, runYosys } from '../../server/src/engines/yosys.ts';
import { MACHINE_SCHEMES } from '../../server/src/harden/fsm/schemes.ts';
import { execute, sandbox } from '../support/cli.ts';
import { simulate, upsetsFor } from '../support/machine-bench.ts';
import { BASIC_MACHINES, hardenFiles, machineCase, machinesIn, MORE_MACHINES } from '../support/machines.ts';
import { readRtl } from '../support/rtl.ts';

const SCHEMES = MACHINE_SCHEMES.map(({ name }) => name);
const REFUSED = new Set(
  'rail_sequencer fsm-onehot, lift_door fsm-onehot, valve_driver fsm-onehot, volume_keys fsm-safe'.split(', '),
);

// The designs take some of the schemes in turn, or all of them with REDOUBT_ALL_SCHEMES=1.
const inTurn = (entries, every) =>
  entries.flatMap((entry, index) =>
    SCHEMES.filter((_, at) => process.env.REDOUBT_ALL_SCHEMES || (at + index) % every === 0).map((scheme) => ({
      entry,
      scheme,
    })),
  );
const RUNS = [...inTurn(BASIC_MACHINES, 3), ...inTurn(MORE_MACHINES, 6)].map((run) => ({
  ...run,
  name: `${run.entry.top} ${run.scheme}`,
}));

/** The stored bits of each instance of each hardened machine, by the names that a simulator has for them. */
async function registersOf(entry, result) {
  const { flipFlops, netlist } = await readRtl(result.after, { top: entry.top });
  const machines = await machinesIn(result.after, { top: entry.top });
  const registers = machines
    .filter(({ protection }) => protection.includes(result.scheme))
    .flatMap(({ instances, scope, register, states, start, widths: [width] }) =>
      instances.map((path) => {
        const stem = [path, ...scope, register].filter(Boolean).join('.');
        const named = (...stems) => flipFlops.filter((name) => stems.includes(name.replace(/\[\d+\]$/, '')));
        const codes = Array.from({ length: 2 ** Math.min(width, 4) }, (_, code) =>
          code.toString(2).padStart(width, '0'),
        );
        const isConstant = (site) =>
          new Set(states.map(({ code }) => code.at(-1 - Number(/(\d+)\]$/.exec(site)?.[1] ?? 0)))).size === 1;
        return {
          // The upper bits of an integer are always 0, as is the one-hot bit of a name that only another machine takes.
          idle:
            width === 32 || result.scheme === 'fsm-onehot'
              ? named(stem, `${stem}_raw`, `${stem}_guard.${register}`).filter(isConstant)
              : [],
          state: named(stem, `${stem}_raw`),
          checks: named(`${stem}_guard.${register}`, `${stem}_guard.${register}_check`),
          unused: codes.filter((code) => !states.some((state) => state.code === code)),
          start: start.code,
        };
      }),
    );
  expect(registers.length).toBeGreaterThanOrEqual(result.machines.length);
  return { registers, ports: netlist.ports };
}

/** The flat netlist that is left after `synth -flatten`, which has kept the module boundaries that it was told to. */
async function synthesise(box, entry, files, flags) {
  const names = Object.keys(files).filter((name) => !name.endsWith('h'));
  const rest = `synth -flatten ${flags} -top ${entry.top}; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; flatten; write_json out.json`;
  if (entry.yosys === false)
    return JSON.parse(
      fileText(await runYosys(`read_slang -j 1 ${names.join(' ')} --top ${entry.top}; ${rest}`, files), 'out.json'),
    );
  await box.succeed('yosys', '-q', '-p', `read_verilog -sv ${names.map((name) => `after/${name}`).join(' ')}; ${rest}`);
  return JSON.parse(box.read('out.json'));
}

/** The flip-flop behind each site, and those that `alarm` depends on. */
function survivors({ cells, netnames, ports }, sites) {
  const driverOf = new Map(Object.values(cells).map((cell) => [(cell.connections.Q ?? cell.connections.Y)?.[0], cell]));
  const storing = (bit) => {
    const cell = driverOf.get(bit);
    return cell?.connections.Q ? cell : cell?.type === '$_NOT_' ? storing(cell.connections.A[0]) : undefined;
  };
  const stored = sites.map((site) => {
    const [, name, index] = /^(.*?)(?:\[(\d+)\])?$/.exec(site);
    const { bits = [], upto } = netnames[name] ?? {};
    return storing((upto ? bits.toReversed() : bits)[index ?? 0]);
  });
  const cone = new Set((ports.alarm?.bits ?? []).map((bit) => driverOf.get(bit)));
  for (const cell of cone)
    if (cell && !cell.connections.Q) for (const [bit] of Object.values(cell.connections)) cone.add(driverOf.get(bit));
  return { stored, watched: stored.filter((cell) => cone.has(cell)) };
}

async function lintWarnings(box, { files, top }, folder) {
  const names = Object.keys(files).filter((name) => !name.endsWith('h'));
  const { stderr } = await execute('verilator', ['--lint-only', '--top-module', top, ...names], box.at(folder));
  return new Set(stderr.match(/^%(Warning|Error)-\w+/gm));
}

describe.concurrent('a hardened machine runs as the original, meets its claim and survives synthesis', () => {
  test.for(RUNS.filter(({ name }) => !REFUSED.has(name)))('$name', async ({ entry, scheme }, context) => {
    const result = await hardenFiles(entry.files, scheme, {}, { top: entry.top }).catch((error) => error);
    if (scheme === 'fsm-safe' && entry.machines.every(({ locksUp }) => locksUp === null) && result instanceof Error)
      return expect(result.message).toContain('uses every code');
    expect(result.verdict ?? result).toMatchObject({ status: 'proved' });
    const inFolder = (folder, files) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);
    const box = sandbox(
      Object.fromEntries([...inFolder('before', entry.files), ...inFolder('after', result.after)]),
      context,
    );
    const { registers, ports } = await registersOf(entry, result);
    const detects = !['fsm-hamming', 'fsm-safe'].includes(scheme);
    const addsAlarm = detects && !result.read.netlist.ports.some(({ name }) => name === 'alarm');

    const before = await simulate(box, entry, 'before', result.read.netlist.ports);
    const after = await simulate(box, entry, 'after', ports, upsetsFor(scheme, registers, 'hit_alarm'));
    expect(new Set(before.trace).size).toBeGreaterThan(1);
    expect(after.trace).toEqual(before.trace.map((line) => (addsAlarm ? `${line} alarm=0` : line)));
    expect([after.forced > 900, after.missed]).toEqual([true, 0]);

    const sites = registers.flatMap(({ state, checks, idle }) =>
      [...state, ...checks].filter((site) => !idle.includes(site)),
    );
    expect(registers.every(({ checks }) => checks.length > 0)).toBe(!['fsm-onehot', 'fsm-safe'].includes(scheme));
    for (const flags of ['', '-nofsm']) {
      const { stored, watched } = survivors(
        (await synthesise(box, entry, result.after, flags)).modules[entry.top],
        sites,
      );
      expect(sites.filter((_, at) => !stored[at])).toEqual([]);
      expect(new Set(detects ? watched : stored).size).toBe(sites.length);
    }
    expect([...(await lintWarnings(box, entry, 'before'))]).toEqual(
      expect.arrayContaining([...(await lintWarnings(box, entry, 'after'))]),
    );
    if (Object.keys(entry.files)[0].endsWith('.v'))
      await box.succeed(
        'iverilog',
        '-g2001',
        '-I',
        'after',
        '-o',
        'old',
        ...Object.keys(entry.files)
          .filter((name) => name.endsWith('.v'))
          .map((name) => `after/${name}`),
      );
  });
});

// Each body starts with a state bit flipped, and ends with `hit` as `good` is.
describe.concurrent('in Icarus, the alarm of fsm-duplicate', () => {
  const reset = 'rst_n = 0; tick; rst_n = 1;';
  test.for([
    ['is a pair', { twoRail: true }, 'judge(hit_alarm[0] == hit_alarm[1] && good_alarm[0] != good_alarm[1]);'],
    ['is registered', { registered: true }, 'judge(!hit_alarm); tick; judge(hit_alarm && !good_alarm);'],
    [
      'recovers',
      { recover: true, safeState: 'S_LOW' },
      "judge(hit_alarm); tick; judge(hit.cur == 3'b011 && !hit_alarm);",
    ],
    ['sticks', { recover: true, sticky: true }, 'judge(hit_alarm); tick; tick; tick; judge(hit_alarm && !good_alarm);'],
  ])('%s', async ([, values, body], context) => {
    const entry = machineCase('spi_master');
    const { after } = await hardenFiles(entry.files, 'fsm-duplicate', values);
    const box = sandbox({ 'after/spi_master.v': after['spi_master.v'] }, context);
    const upsets = `if (cycle % 21 == 0) begin hit.cur[cycle / 21 % 3] = ~hit.cur[cycle / 21 % 3]; #5 ${body} ${reset} end else tick;`;
    const { forced, missed } = await simulate(box, entry, 'after', (await readRtl(after)).netlist.ports, upsets);
    expect([forced > 100, missed]).toEqual([true, 0]);
  });
});
