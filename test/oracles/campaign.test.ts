import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { campaignOf } from '../../server/src/analysis/campaign/campaign.ts';
import { replay } from '../../server/src/analysis/campaign/replay.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { sandbox } from '../support/cli.ts';
import { readRtl } from '../support/rtl.ts';
import { table } from '../support/workloads.ts';

const [LENGTH, HORIZON, RESET_CYCLES, INJECTIONS] = [400, 40, 2, 50];
const DESIGNS = [
  { file: 'fsm/uart_rx.v', top: 'uart_rx' },
  { file: 'fsm/spi_master.v', top: 'spi_master' },
  { file: 'redundancy/irq_pending_dup.v', top: 'irq_pending_dup' },
  { file: 'redundancy/heater_pwm_tmr.v', top: 'heater_pwm_tmr' },
];
const { fsm, redundancy } = JSON.parse(fs.readFileSync(fromRoot('test/cases/cases.json'), 'utf8'));

/** Runs the user's own RTL twice over, from the start for each injection, and prints how each ends. */
function testbench({ top, clock, alarm }, { ports, flipFlops, names }, injections) {
  const inputs = ports.filter(({ name, direction }) => direction === 'input' && name !== clock);
  const outputs = ports.filter(({ name, direction }) => direction === 'output' && name !== alarm);
  const stored = flipFlops.map(({ node }) => names[node]);
  const differ = (nets) => ['good', 'hit'].map((copy) => `{${nets.map((net) => `${copy}.${net}`)}}`).join(' !== ');
  const connections = [clock, ...inputs.map(({ name }) => name)].map((name) => `.${name}(${name})`);
  const width = inputs.reduce((total, { nodes }) => total + nodes.length, 0);
  return `module testbench;
  reg ${clock} = 0;
  ${inputs.map(({ name, nodes }) => `reg [${nodes.length - 1}:0] ${name};`).join(' ')}
  reg [${width - 1}:0] rows [0:${LENGTH - 1}];
  ${top} good (${connections}), hit (${connections});
  integer now;
  reg [63:0] outcome;
  task apply; begin {${inputs.map(({ name }) => name)}} = rows[now]; #2; end endtask
  task tick; begin #2 ${clock} = 1; #2 ${clock} = 0; #2; end endtask
  task reach(input integer cycle); begin
    ${stored.map((name) => `good.${name} = 0; hit.${name} = 0;`).join(' ')}
    for (now = 0; now < cycle; now = now + 1) begin apply; tick; end
  end endtask
  task follow(input integer cycle); begin
    outcome = 0;
    for (now = cycle; outcome == 0 && now < cycle + ${HORIZON} && now < ${LENGTH}; now = now + 1) begin
      apply;
      if (${alarm ? `hit.${alarm}` : 0}) outcome = "detected";
      else if (${differ(outputs.map(({ name }) => name))}) outcome = "failed";
      tick;
    end
    if (outcome != 0) $display("outcome %0s after %0d", outcome, now - cycle - 1);
    else $display("outcome %0s", ${differ(stored)} ? "latent" : "masked");
  end endtask
  initial begin
    $readmemb("rows.txt", rows);
    ${injections.map(({ name, cycle }) => `reach(${cycle}); hit.${name} = ~hit.${name}; follow(${cycle});`).join('\n    ')}
    $finish;
  end
endmodule`;
}

test('200 upsets end as they do when they are forced in Icarus', async () => {
  const [dice, all] = [new Dice(1), []];
  for (const { file, top } of DESIGNS) {
    const entry = [...fsm, ...redundancy].find((other) => other.file === file);
    const box = sandbox({ 'design.v': fs.readFileSync(fromRoot('test/cases', file)) });
    const { netlist } = await readRtl(box.read('design.v'), { top });
    const inputs = netlist.ports.filter(({ name, direction }) => direction === 'input' && name !== entry.clock);
    const valueOf = ({ name, nodes }, cycle) =>
      name === entry.reset.name
        ? Number(cycle >= RESET_CYCLES) ^ entry.reset.active
        : nodes.map(() => dice.below(2)).join('');
    const rows = Array.from({ length: LENGTH }, (_, cycle) => inputs.map((port) => valueOf(port, cycle)).join(' '));
    const workload = table(netlist, `${inputs.map(({ name }) => name).join(' ')}\n${rows.join('\n')}\n`);
    const campaign = campaignOf(netlist, {
      workload,
      runs: INJECTIONS,
      cycles: HORIZON,
      alarm: entry.alarm ?? undefined,
    });
    const injections = Array.from(campaign.timing.cycles, (cycle, run) => {
      const fault = campaign.faults[dice.below(campaign.faults.length)];
      const { outcome, ended } = replay(campaign, fault, run);
      const after = ['failed', 'detected'].includes(outcome) ? ` after ${ended - cycle}` : '';
      // The first row of a table is cycle 1.
      return { name: netlist.names[fault.site], cycle: cycle - 1, outcome: outcome + after };
    });
    box.write('rows.txt', rows.join('\n').replaceAll(' ', ''));
    box.write('testbench.v', testbench(entry, netlist, injections));
    await box.succeed('iverilog', '-g2012', '-s', 'testbench', '-o', 'run', 'testbench.v', 'design.v');
    const theirs = (await box.succeed('vvp', '-n', 'run')).match(/(?<=^outcome ).+/gm);
    expect(injections).toEqual(injections.map((injection, at) => ({ ...injection, outcome: theirs[at] })));
    all.push(...theirs.map((outcome) => outcome.split(' ')[0]));
  }
  expect([all.length, new Set(all).size]).toEqual([200, 4]);
});
