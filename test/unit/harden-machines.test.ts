import { describe, expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { auditedMachines } from '../../server/src/harden/fsm/audit.ts';
import { MACHINE_SCHEMES } from '../../server/src/harden/fsm/schemes.ts';
import { patchOf } from '../../server/src/report/patch.ts';
import { hardenFiles, machineCase, machinesIn, ring } from '../support/machines.ts';
import { readRtl } from '../support/rtl.ts';

const harden = async (given, ...rest) => {
  const result = await hardenFiles(
    typeof given === 'string' && !given.includes(' ') ? machineCase(given).files : given,
    ...rest,
  );
  expect(result.verdict, result.text).toMatchObject({ status: 'proved' });
  return result;
};

/** The lines that the edit takes out and puts in, up to the end of the first module that it changes. */
function changes({ files: [{ before, after }] }) {
  const lines = patchOf('', before, after.slice(0, after.search(/\r?\n\/\/ (Raises|Corrects)|$/))).split('\n');
  return lines.slice(2).flatMap((line) =>
    /^[-+]/.test(line)
      ? [
          line
            .replace(/\(\* fsm_enc.*\*\)| \/\* synthesis.*?\*\//g, '')
            .replace(/\s+/g, ' ')
            .trim(),
        ]
      : [],
  );
}

describe('the edit', () => {
  test('for fsm-safe is one test and one branch', async () => {
    expect(changes(await harden('spi_master', 'fsm-safe', { safeState: 'S_FINISH' }))).toEqual([
      '- reg [2:0] cur, nxt;',
      '+',
      '+ reg [2:0] cur;',
      '+ reg [2:0] nxt;',
      '- always @(posedge clk or negedge rst_n)',
      '+ // An upset into an unused code leads to S_FINISH.',
      '+ wire cur_unused = cur != S_IDLE && cur != S_SELECT && cur != S_HIGH && cur != S_LOW &&',
      '+ cur != S_FINISH;',
      '+',
      '+ (* keep *) always @(posedge clk or negedge rst_n)',
      '+ else if (cur_unused) cur <= S_FINISH;',
    ]);
  });

  test('for fsm-onehot gives new values where the constants are defined', async () => {
    expect((await harden('packet_filter', 'fsm-onehot')).text).toContain("`define PF_PASS  5'b00100\n");
    expect((await harden('cache_ctrl', 'fsm-onehot')).text).toMatch(/enum logic \[5:0\] {\n {4}READY {2}= 6'b000001,/);
    expect((await harden('half_duplex', 'fsm-onehot', { register: 'rx' })).text).toMatch(
      /IDLE = 2'd0[^]*IDLE_HOT = 3'b001[^]*rx <= IDLE_HOT/,
    );
  });

  test('takes check bits from the constants, and not from the next state', async () => {
    const { text } = await harden('spi_master', 'fsm-parity');
    const guard = text.slice(text.indexOf('module spi_master_cur_parity'));
    expect([guard.includes('nxt_check = odd_parity(S_LOW);'), /\bnxt\b/.test(guard)]).toEqual([true, false]);
  });

  test.each(['fsm-parity', 'fsm-hamming', 'fsm-safe'])('for %s keeps comments, tabs and line ends', async (scheme) => {
    const { files, text } = await harden('lift_door', scheme);
    for (const comment of files[0].before.match(/\/\/.*|\/\*.*\*\//g)) expect(text).toContain(comment);
    expect(text).not.toMatch(/[^\r]\n|\n /);
  });
});

test.each(MACHINE_SCHEMES.map(({ name }) => name))(
  'a machine with %s is known as such, and gets it only once',
  async (scheme) => {
    const { after } = await harden(ring('m'), scheme);
    expect(await machinesIn(after)).toMatchObject([
      { register: 's', protection: [scheme], states: [{ name: 'A' }, { name: 'B' }, { name: 'C' }] },
    ]);
    await expect(hardenFiles(after, scheme)).rejects.toThrow(`it has ${scheme} already`);
  },
);

test.each([
  ['fsm-parity', { twoRail: true }],
  ['fsm-duplicate', { sticky: true }],
  ['fsm-hamming', {}],
])('a guard of %s %j is known to be out of date once the machine has changed', async (scheme, values) => {
  const audit = async (text) =>
    (await auditedMachines((await readRtl(text)).reading, ON_THIS_THREAD))[0].falseAlarmAfter;
  const { text } = await harden(ring('m'), scheme, values);
  expect([await audit(text), await audit(text.replace(/B: (s\w*) <= C/, 'B: $1 <= go ? C : A'))]).toEqual([
    undefined,
    2,
  ]);
});

test('recovery ends the lock-up, and another scheme can follow it', async () => {
  const { after } = await harden('ticket_machine', 'fsm-safe');
  expect(await machinesIn(after)).toMatchObject([{ locksUp: false }]);
  expect(await machinesIn((await harden(after, 'fsm-onehot')).after)).toMatchObject([
    { protection: ['fsm-safe', 'fsm-onehot'] },
  ]);
});

test.each([
  ['mailbox_port', 'fsm-parity', { twoRail: true, sticky: true }],
  ['volume_keys', 'fsm-hybrid', { twoRail: true, registered: true }],
  ['four_phase_tx', 'fsm-duplicate', { sticky: true, registered: true, recover: true }],
  ['apb_bridge', 'fsm-onehot', { twoRail: true, recover: true, safeState: 'StError' }],
  ['uart_rx', 'fsm-parity', { recover: true, safeState: "3'd4" }],
])('%s takes %s with %j', async (top, scheme, values) => {
  const { measures, verdict } = await harden(top, scheme, values);
  expect(verdict.claims.at(-1)).toContain(values.registered ? 'by the next cycle' : 'in the same cycle');
  expect(verdict.claims.at(-1).includes('safe state')).toBe(values.recover ?? false);
  expect(measures.machine.residual.value).toBeLessThan(0.5);
});

describe('the alarm', () => {
  test('is joined by each later machine', async () => {
    const first = await harden('mailbox_port', 'fsm-parity', { register: 'wr_state' });
    const { text } = await harden(first.after, 'fsm-duplicate');
    expect(text).toContain('assign alarm = wr_state_alarm | rd_state_alarm;\nendmodule');
  });

  test('that is already on its way to the top changes no parent', async () => {
    const second =
      '\n  reg [1:0] t; always @(posedge clk) if (rst) t <= 0; else case (t) 0: if (busy) t <= 2; 2: t <= 0; endcase\n  assign late = t == 2;';
    const files = {
      'top.v': 'module top(input clk, rst, go, output a, b);\n  m u (clk, rst, go, a, b);\nendmodule\n',
      'm.v': ring('m', ', output late', second),
    };
    const first = await harden(files, 'fsm-parity', { register: 's' });
    expect(first.after['top.v']).toContain('m u (clk, rst, go, a, b, u_alarm);');
    expect((await harden(first.after, 'fsm-parity', { register: 't' })).files.map(({ path }) => path)).toEqual(['m.v']);
  });

  test('has another name where `alarm` is something else', async () => {
    const top =
      'module top(input clk, rst, go, output a, bell);\n  m u (.clk(clk), .rst(rst), .go(go), .busy(a), .alarm(bell));\nendmodule\n';
    const { text } = await harden(top + ring('m', ', output alarm', '\n  assign alarm = s == C;'), 'fsm-parity');
    expect(text).toContain('.alarm(bell), .fsm_alarm(u_alarm));');
    expect(await harden(ring('m', ', input alarm'), 'fsm-parity')).toMatchObject({
      alarm: 'fsm_alarm',
      warnings: [expect.stringContaining('another use')],
    });
  });

  test('is quiet from a generate branch that is not built', async () => {
    const top = `module top #(parameter N = 1) (input clk, rst, go, output [1:0] y);
  generate
    if (N > 0) m u0 (clk, rst, go, y[0]);
    if (N > 1) m u1 (clk, rst, go, y[1]);
    else assign y[1] = go;
  endgenerate
endmodule\n`;
    const { text } = await harden(top + ring('m'), 'fsm-parity');
    expect(text.match(/assign u\d_alarm = 1'b0;/g)).toHaveLength(2);
  });
});

test.each([
  ['a counter', 'if (go) r <= r + d;'],
  ['a shift register in a concatenation', "if (go) r <= d; else {r, last} <= {1'b0, r};"],
])('%s can be named', async (_, step) => {
  const text = `module m(input clk, rst, go, input [11:0] d, output reg [11:0] r, output reg last);
  always @(posedge clk) if (rst) r <= 0; else begin last <= go; ${step} end\nendmodule\n`;
  for (const scheme of ['fsm-parity', 'fsm-hamming']) await harden(text, scheme, { register: 'r' });
  await expect(hardenFiles(text, 'fsm-safe', { register: 'r' })).rejects.toThrow('too many values');
});

test.each([
  ['lift_door', 'fsm-onehot', {}, /'zustand' is sliced.*fsm-parity/, 48],
  ['rail_sequencer', 'fsm-onehot', {}, /'stage' is a port.*fsm-parity/, 9],
  ['volume_keys', 'fsm-safe', {}, /uses every code/, 10],
  ['spi_master', 'fsm-safe', { safeState: 'S_NONE' }, /no state 'S_NONE'; it has S_IDLE, /],
  ['spi_master', 'fsm-parity', { register: 'nxt' }, /no register 'nxt'.*spi_master\.cur/],
  ['spi_master', 'fsm-parity', { safeState: 'S_LOW' }, /needs --recover/],
])('%s refuses %s %j with its reason', async (top, scheme, values, message, line) => {
  const error = await hardenFiles(machineCase(top).files, scheme, values).catch((thrown) => thrown);
  expect([error.message, error.location?.line]).toEqual([expect.stringMatching(message), line]);
});

test('a register that may power up in any code is refused', () =>
  expect(hardenFiles(ring('m').replace('if (rst) s <= A;\n    else ', ''), 'fsm-parity')).rejects.toThrow(
    'no reset and no initial value',
  ));

describe('a machine is hardened', () => {
  const sv = (text) => ({ 'design.sv': text });
  const onBus = (port) =>
    sv(`interface bus(input clk, rst); logic go, busy; modport s(input clk, rst, go, output busy); endinterface
${ring('m')
  .replace(/\b(clk|rst|go|busy)\b/g, 'b.$1')
  .replace(/\(.*/, `(${port} b);`)}
module top(input clk, rst, go, output busy);
  bus h(clk, rst);
  assign h.go = go, busy = h.busy;
  m u (h);
endmodule\n`);

  test.each(['bus.s', 'bus'])('through the interface port %s', async (port) => {
    const { text, warnings } = await harden(onBus(port), 'fsm-parity', { sticky: true });
    expect(text).toContain('.b_rst(b.rst)');
    expect(warnings).toContainEqual(expect.stringContaining("in an interface: 'b'"));
  });

  test.each(['fsm-duplicate', 'fsm-hamming'])('with escaped names by %s', (scheme) =>
    harden(
      ring('m')
        .replace('posedge clk', 'posedge clk or posedge rst')
        .replace(/\b(s|B|busy|rst)\b/g, '\\$1+ '),
      scheme,
    ),
  );

  test('where the name for its stored bits is taken', async () => {
    const { after } = await harden(ring('m', ', input s_raw'), 'fsm-hamming');
    expect(await machinesIn(after)).toMatchObject([{ register: 's', protection: ['fsm-hamming'] }]);
  });

  test('where a macro holds its clocked block', async () => {
    const text = `\`define FF(q, d, r) always @(posedge clk) if (rst) q <= r; else q <= d;
${ring('m').replace(/always[^]*endcase/, 'wire [1:0] n = s == A && go ? B : s == B ? C : A;\n  `FF(s, n, A)')}`;
    expect((await harden(text, 'fsm-hamming')).text).toContain('else s_raw <= n;');
  });

  test('with a port for all macros, and a warning if the rest is not', async () => {
    const ports = ring(
      'm',
      '\n`ifndef LEAN\n  , output spare\n`endif\n',
      '\n`ifndef LEAN\n  assign spare = go;\n`endif',
    );
    const { text, warnings } = await harden(ports, 'fsm-parity');
    expect([text, warnings]).toEqual([expect.stringContaining('`endif\n  , output alarm\n);'), []]);
    const arm = ring('m').replace('C: s <= A;', '\n`ifdef SKIP\n3: s <= B;\n`endif\nC: s <= A;');
    expect((await harden(arm, 'fsm-parity')).warnings).toEqual([expect.stringContaining('`ifdef branches')]);
  });
});

test('the members of a struct give no names to its codes, and an array is refused as one', async () => {
  const struct = ring('m')
    .replace(/\bs\b/g, 's.at')
    .replace('reg [1:0] s.at', 'struct packed { logic [1:0] at; logic seen; } s')
    .replace('if (rst) s.at <= A', 'if (rst) s <= 0');
  const { text } = await harden({ 'm.sv': struct }, 'fsm-safe', { register: 's' });
  expect(text).toContain("s != 3'b010");
  const array = ring('m').replace(/\bs\b/g, 's[0]').replace('s[0];', 's [0:1];');
  await expect(hardenFiles(array, 'fsm-parity', { register: 's' })).rejects.toThrow("'s' is an array");
});

test('a case that listed every code infers no latch once the code is one-hot', async () => {
  const { text } = await harden(
    `module m(input clk, rst, go, output y);
  localparam A = 2'd0, B = 2'd1, C = 2'd2, D = 2'd3;
  reg [1:0] s, n;
  always @(posedge clk) s <= rst ? A : n;
  always @* case (s)
    A: n = go ? B : A;
    B: n = go ? C : D;
    C, 2'd3: n = A;
  endcase
  assign y = s == C;
endmodule`,
    'fsm-onehot',
  );
  expect(text).toContain("default /* C, 2'd3 */: n = A;");
  expect((await readRtl(text)).flipFlops).toEqual(['s[3]', 's[2]', 's[1]', 's[0]']);
});
