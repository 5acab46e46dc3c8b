import { describe, expect, test } from 'vitest';
import { jsonTree } from '../../server/src/formats/json-tree.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { languageOfPath } from '../../server/src/verilog/languages.ts';
import { readDesign } from '../../server/src/verilog/read-design.ts';
import { formulaOf } from '../../server/src/verilog/rtl/forecast/formula.ts';
import { BLOW_UPS } from '../support/blow-ups.mjs';

function read(files, limits = {}, spec = {}) {
  const [first] = Object.keys(files);
  const request = {
    spec: { files: [first], ...spec },
    language: languageOfPath(first),
    limits: { ...DEFAULT_LIMITS, ...limits },
  };
  return readDesign(request, { read: (name) => files[name], list: () => [] });
}

const refusalBy = (limit) => [{ code: 'limit', message: expect.stringContaining(`redoubt.limits.${limit}`) }];
const rtl = (body, more = '') => ({
  'm.sv': `module m #(parameter N = 4) (input [7:0] a, output logic [7:0] y);\n${body}\nendmodule\n${more}`,
});

test.each(Object.entries(BLOW_UPS))('%s is refused by the name of its limit', async (_, { limit, files }) => {
  expect((await read(files, { maxFileMegabytes: 4 })).problems).toMatchObject(refusalBy(limit));
});

describe('the forecast', () => {
  test('follows parameters into instances, and points at the loop', async () => {
    const loop = 'for (genvar i = 0; i < W; i++) assign y[i] = a[i] + 1;';
    const files = rtl(
      'leaf #(.W(2 * N)) u (a, y);',
      `module leaf #(W = 1) (input [7:0] a, output [7:0] y); ${loop} endmodule`,
    );
    const { problems } = await read(files, { maxLoopSteps: 7 });
    expect(problems).toMatchObject(refusalBy('maxLoopSteps'));
    expect(problems[0].span.start).toBe(files['m.sv'].indexOf(loop));
    expect((await read(files, { maxLoopSteps: 7 }, { parameters: { N: '2' } })).netlist).toBeDefined();
  });

  test('refuses nothing that is not built, or that ends early', async () => {
    const body = `
      localparam [3:0] CUT = 1000000004;
      function automatic integer first(input integer n);
        for (int i = 0; i < 1000000000; i++) if (i == n) return i;
      endfunction
      function automatic integer down(input integer n);
        if (n % 2) return 0;
        return down(n + 1);
      endfunction
      function automatic integer log(input integer n);
        log = 0;
        while (n > 1) begin n >>= 1; log++; end
      endfunction
      function automatic integer depth(input integer n); depth = n > 3 ? 0 : 1 + depth(n + 1); endfunction
      if (N > 4) begin : never wire [1000000000:0] w; m #(N + 1) u (); end
      if (N < 4) for (genvar i = 0; i < 1000000000; i++) wire w;
      for (genvar i = 0; i < CUT; i++) wire w;
      localparam K = first(2) + down(2) + log(8) + depth(0);
      always_comb begin
        y = a + K;
        for (int i = 0; i < 1000000000; i++) i += 500000000;
        for (int i = 7; i >= 0; i--) y[i] = ~y[i];
      end`;
    expect((await read(rtl(body))).problems).toEqual([]);
  });

  test.each([
    ['2 + 3 * 4 ** 2 << 1', 100],
    ["$clog2(N + 1) == 4 && !(8'hFF < 7 / 2)", 1],
    ["8'd1 << 30", undefined],
    ['N - 9', undefined],
    ['N / 0', undefined],
    ['N[0]', undefined],
    ['N & 1', undefined],
    ["4'b1x", undefined],
  ])('takes %s for %s', (text, value) => {
    expect(formulaOf(text)(new Map([['N', { value: 8, bits: 31 }]]))?.value).toBe(value);
  });
});

test("slang's own limits go by our names", async () => {
  const hidden = 'localparam K = $bits(a) * 10;';
  for (const [limit, body] of [
    ['maxLoopSteps', 'for (genvar i = 0; i < K; i++) wire w; assign y = a + 1;'],
    ['maxLoopSteps', 'always_comb begin y = a; for (int i = 0; i < K; i++) y = ~y; end'],
    [
      'maxLoopSteps',
      'function integer f(integer n); while (n > 0) n++; endfunction localparam L = f(K); assign y = a + L;',
    ],
    [
      'maxNesting',
      'function automatic integer f(integer n); return n ? f(n + 1) : 0; endfunction localparam L = f(K); assign y = a + L;',
    ],
    ['maxNesting', 'if (K) m #(N + 1) u (a + 1, y);'],
  ])
    expect((await read(rtl(hidden + body), { maxLoopSteps: 20, maxNesting: 20 })).problems, body).toMatchObject(
      refusalBy(limit),
    );
});

test('an endless loop that nothing foresaw is stopped inside Yosys, which then works again', async () => {
  const design = (start) => ({
    'm.v': `module m(input [7:0] a, output [7:0] y);
      function integer f(input integer n); begin while (n != 0) n = n & 1; f = 1; end endfunction
      localparam K = f(${start}); assign y = a + K; endmodule`,
  });
  expect((await read(design(1), { maxElaborationSeconds: 0.2 })).problems).toMatchObject(
    refusalBy('maxElaborationSeconds'),
  );
  expect((await read(design(2))).netlist).toBeDefined();
});

test('JSON that is nested without end is refused at its place', () => {
  for (const opening of ['[', '{"a":', '[},'])
    expect(() => jsonTree({ path: 'deep.json', text: opening.repeat(20_000) }, [])).toThrow('nested more than');
});
