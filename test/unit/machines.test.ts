import { describe, expect, test } from 'vitest';
import { distanceOf, encodingOf, labelOf, upsetsOf } from '../../server/src/analysis/machines/machine.ts';
import { stateDiagram } from '../../server/src/report/state-diagram.ts';
import { BASIC_MACHINES, machineCase, machinesIn, MORE_MACHINES } from '../support/machines.ts';

const summary = ({ module, register, states, locksUp }) => ({ module, register, states: states.length, locksUp });

test.each([...BASIC_MACHINES, ...MORE_MACHINES])('$top has the listed machines, and no other', async (entry) => {
  expect((await machinesIn(entry.files, { top: entry.top })).map(summary)).toEqual(entry.machines);
});

test('a machine has its names, transitions, start and the fate of each upset', async () => {
  const { files } = machineCase('spi_master');
  const [machine] = await machinesIn(files);
  const name = (code) => labelOf(machine.states.find((state) => state.code === code) ?? { code });
  expect(machine.start).toMatchObject({ code: '000', resets: [{ net: 'rst_n', level: 0 }] });
  expect([encodingOf(machine), distanceOf(machine), machine.traps]).toEqual(['binary', 1, ['100', '101', '111']]);
  expect(
    machine.transitions.map(({ from, to, condition = '' }) => `${name(from)}>${name(to)} ${condition}`.trim()),
  ).toEqual([
    'S_IDLE>S_IDLE',
    'S_IDLE>S_SELECT start',
    'S_SELECT>S_LOW',
    'S_LOW>S_HIGH',
    'S_HIGH>S_LOW !(bits_left == 0)',
    'S_HIGH>S_FINISH bits_left == 0',
    'S_FINISH>S_IDLE',
  ]);
  expect(upsetsOf(machine).slice(0, 3)).toMatchObject([
    { bit: 2, to: '100', effect: 'locks-up' },
    { bit: 1, to: '010', effect: 'other-state' },
    { bit: 0, to: '001', effect: 'other-state' },
  ]);
  const { svg, targets } = stateDiagram(machine);
  const target = Number(/class="transition" data-target="(\d+)"[^>]*aria-label="S_HIGH to S_FINISH/.exec(svg)[1]);
  expect(files['spi_master.v'].slice(targets[target].start - 6, targets[target].end)).toBe('nxt = S_FINISH');
  expect(svg.match(/class="stray trap"/g)).toHaveLength(3);
});

test('a diagram keeps conditions as text', async () => {
  const [machine] = await machinesIn(`module m(input clk, rst, input [1:0] a, output y);
    localparam B = 1, C = 2; reg [1:0] s; assign y = s == C;
    always @(posedge clk) if (rst) s <= 0; else case (s) 0: if (a<2&&a>0) s <= B; B: s <= C; default: s <= 0; endcase
  endmodule`);
  expect(stateDiagram(machine).svg).toContain('>a&#60;2&#38;&#38;a&#62;0<');
});

describe('a register that steers itself', () => {
  const found = async (width, step) =>
    (
      await machinesIn(`module m(input clk, rst, a, b, input [3:0] d, output reg [${width - 1}:0] r);
        always @(posedge clk) if (rst) r <= 1; else begin ${step} end
      endmodule`)
    ).map(({ states }) => states.length);

  test.each([
    ['a pulse stretcher', 3, 'if (r != 0) r <= r - 1; else if (a) r <= 5;'],
    ['a counter with two ends', 4, 'if (a) r <= r == (b ? 5 : 9) ? 0 : r + 1;'],
    ['a pointer that waits for what it points at', 2, 'if (d[r]) r <= r + 1;'],
    ['a checksum', 4, "r <= {r[2:0], 1'b0} ^ (r[3] ^ a ? 4'b0011 : 4'b0000);"],
    ['a shift register that is loaded with ones', 4, "if (a) r <= 4'b1111; else r <= r >> 1;"],
    ['a shift register in a concatenation', 3, '{r[2:1], r[0]} <= {a, r[2:1]};'],
    ['a running maximum', 4, 'if (d > r) r <= d;'],
  ])('is no machine if it is %s', async (_, width, step) => expect(await found(width, step)).toEqual([]));

  test.each([
    [
      'steps on a different event each time',
      2,
      'if (r == 1 && a || r == 2 && b || r == 3 && d[0]) r <= r + 1; else if (r == 0) r <= 1;',
      4,
    ],
    ['is a detector written as equations', 3, 'r <= {r[1] & ~a, a, ~a & (r[0] | r[2]) | r[2] & a};', 5],
  ])('is a machine if it %s', async (_, width, step, states) => expect(await found(width, step)).toEqual([states]));
});

test('a reset that needs the clock enable is a reset', async () => {
  const [{ start }] = await machinesIn(`module m(input clk, rst, ce, a, output y); reg [1:0] s; assign y = s == 2;
    always @(posedge clk) if (ce) begin if (rst) s <= 1; else if (s == 1 && a) s <= 2; else if (s == 2) s <= 1; end
  endmodule`);
  expect(start).toMatchObject({ code: '01', resets: [{ net: 'rst', level: 1 }], enable: { net: 'ce', level: 1 } });
});
