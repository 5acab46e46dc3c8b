// Runs a hardened machine in Icarus or Verilator, which share no code with the prover.
import { QUICK_BUILD } from './against-verilator.mjs';

const CYCLES = 3000;
const RESET_CYCLES = 4;

/** Drives random inputs, with a reset now and then, and prints the outputs in each cycle. `upsets` go between the edges. */
function testbench({ top, clock, reset }, ports, upsets) {
  const range = ({ nodes }) => `[${nodes.length - 1}:0]`;
  const inputs = ports.filter(({ name, direction }) => direction === 'input' && name !== clock && name !== reset?.name);
  const outputs = ports.filter(({ direction }) => direction === 'output');
  const instance = (name) =>
    `${top} ${name} (${ports.map((port) => `.${port.name}(${port.direction === 'input' ? '' : `${name}_`}${port.name})`).join(', ')});`;
  const data = (name) => `{${outputs.map((port) => `${name}_${port.name}`).join(', ')}}`;
  const isReset = `(cycle % 500 < ${RESET_CYCLES})`;
  return `\`default_nettype wire
module testbench;
  reg ${clock} = 0${reset ? `, ${reset.name} = 1'b${1 - reset.active}` : ''};
  ${inputs.map((port) => `reg ${range(port)} ${port.name} = 0;`).join(' ')}
  ${outputs.map((port) => `wire ${range(port)} good_${port.name}, hit_${port.name};`).join(' ')}
  ${instance('good')}
  ${instance('hit')}
  integer cycle, code, upsets = 0, misses = 0;
  reg [31:0] noise = 1;
  task roll; begin noise = noise ^ noise << 13; noise = noise ^ noise >> 17; noise = noise ^ noise << 5; end endtask
  task tick; begin #5 ${clock} = 1; #5 ${clock} = 0; #5; end endtask
  task judge(input holds); begin upsets = upsets + 1; if (holds !== 1'b1) misses = misses + 1; end endtask
  wire agree = ${data('good')} === ${data('hit')};
  initial begin
    for (cycle = 0; cycle < ${CYCLES}; cycle = cycle + 1) begin
      #5 ${reset ? `${reset.name} = ${reset.active ? '' : '!'}${isReset};` : ';'}
      ${inputs.map(({ name }) => `roll; ${name} = noise >> 7;`).join(' ')}
      #5 if (cycle >= ${RESET_CYCLES}) $display("${outputs.map(({ name }) => `${name}=%b`).join(' ')}", ${data('good').slice(1, -1)});
      if (cycle % 500 > ${3 * RESET_CYCLES} && cycle % 3 == 0) begin ${upsets} end else tick;
    end
    $display("upsets %0d %0d", upsets, misses);
    $finish;
  end
endmodule`;
}

/** Statements that take one site in turn, and leave `hit` as `good` is after one clock cycle. */
export function upsetsFor(scheme, registers, isRaised) {
  const sites = registers.flatMap(({ state, checks }) => [...state, ...checks]);
  const flip = (site) => `hit.${site} = ~hit.${site}; #5`;
  const inTurn = (bodies) =>
    `case (cycle / 3 % ${bodies.length}) ${bodies.map((body, at) => `${at}: begin ${body} end`).join('\n')} default: ; endcase`;
  if (scheme === 'fsm-hamming')
    return inTurn(
      sites.map((site) => `${flip(site)} judge(agree); tick; judge(agree && hit.${site} === good.${site});`),
    );
  if (scheme !== 'fsm-safe')
    return inTurn(sites.map((site) => `${flip(site)} judge(${isRaised}); ${flip(site)} tick;`));
  return inTurn(
    registers.flatMap(({ state, unused, start }) =>
      unused.map((code) => {
        const load = state.map((site, at) => `hit.${site} = 1'b${code[at]};`).join(' ');
        return `${load} tick; judge({${state.map((site) => `hit.${site}`).join(', ')}} === ${start.length}'b${start});`;
      }),
    ),
  );
}

/** The lines that the testbench prints: one for each cycle, then the counts of upsets and of those that were missed. */
export async function simulate(box, entry, folder, ports, upsets = 'tick;') {
  box.write(`${folder}/testbench.sv`, testbench(entry, ports, upsets));
  const sources = [...Object.keys(entry.files).filter((name) => !name.endsWith('h')), 'testbench.sv'].map(
    (name) => `${folder}/${name}`,
  );
  let log;
  if (entry.icarus === false) {
    // Unless it flattens, Verilator does not update logic after a write from another module.
    const options = `--binary --timing -Wno-fatal -Wno-BLKANDNBLK --flatten --top-module testbench --Mdir ${folder}/built`;
    await box.succeed('verilator', ...options.split(' '), ...QUICK_BUILD, ...sources);
    log = await box.succeed(`${folder}/built/Vtestbench`);
  } else {
    await box.succeed('iverilog', '-g2012', '-I', folder, '-s', 'testbench', '-o', `${folder}/run`, ...sources);
    log = await box.succeed('vvp', '-n', `${folder}/run`);
  }
  const lines = log.split('\n');
  const [, forced, missed] = lines.find((line) => line.startsWith('upsets ')).split(' ');
  return { trace: lines.filter((line) => /^\w+=[01xz]/.test(line)), forced: Number(forced), missed: Number(missed) };
}
