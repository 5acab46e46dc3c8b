import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

const TEXT = `module split(input a, b, output y, z);
  wire both = a & b;
  assign y = both ^ a;
  assign z = both ^ b;
endmodule
module m(input clk, go, a, b, output y, output reg busy);
  wire z;
  split u(.a(a), .b(b), .y(y), .z(z));
  always @(posedge clk) busy <= go & z;
endmodule
`;

async function opened() {
  const server = await startServer();
  onTestFinished(() => server.stop());
  return server.open(pathToFileURL(sandbox({ 'm.v': TEXT }).at('m.v')).href, TEXT, 'verilog');
}

test('the hover says what parity would catch, and lists proved relations', async () => {
  const document = await opened();
  const hover = (fragment) => expect.poll(() => document.hover(fragment), { timeout: 60_000 });
  await hover('assign |y').toContain('One parity bit would catch 100');
  await hover('wire |both').toMatch(/Proved: .*!a -> !u\.both/);
  await hover('reg |busy').toMatch(/Proved: .*!go, then !busy/);
  expect(await document.hover('reg |busy')).not.toContain('parity bit');
  await hover('module |m(').toContain('The module m: 100 % of');
  await hover('module |split').toMatch(/Fail together: y and u\.z [^]*2 groups 100[^]*Groups: y; u\.z/);
});
