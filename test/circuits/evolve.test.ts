import fs from 'node:fs';
import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { allVectors } from '../../server/src/engines/simulator/stimulus.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { libraryArea, measureFaults } from '../../server/src/harden/evolve/measure.ts';
import { gatesOf } from '../../server/src/netlist/netlist.ts';
import { sandbox } from '../support/cli.ts';
import { readFile } from '../support/designs.ts';
import { synthesised } from '../support/oracles.ts';

const ADDER = benchmark('reckt/addr4u_area_0.v');
const measure = (netlist) => measureFaults(netlist, allVectors(netlist), ON_THIS_THREAD);

test.each(fs.readdirSync(benchmark('reckt')).filter((file) => file.endsWith('.v')))(
  '%s has the P_fault and area of its header',
  async (file) => {
    const text = fs.readFileSync(benchmark(`reckt/${file}`), 'utf8');
    const stated = (key) => Number(new RegExp(`^// ${key} = ([\\d.]+)`, 'm').exec(text)[1]);
    const netlist = readFile(benchmark(`reckt/${file}`));
    const { testable, faults } = await measure(netlist);
    expect(Math.abs((100 * testable) / faults - stated('p_fault'))).toBeLessThan(0.1);
    expect(libraryArea(netlist)).toBeCloseTo(stated('area'), 2);
  },
);

test.each([
  ['addr4u_area_0', 86, 86, 35.98],
  ['addr4u_area_53', 93, 176, 39.48],
  ['addr8u_area_0', 192, 192, 76.76],
  ['addr8u_area_109', 198, 406, 79.76],
  ['mult4u_power_66', 288, 546, 113.35],
])('%s has %i testable faults of %i, and an E of %f', async (name, testable, faults, errors) => {
  expect(await measure(readFile(benchmark(`reckt/${name}.v`)))).toMatchObject({
    testable,
    faults,
    errors: expect.closeTo(errors, 2),
  });
});

test('the published objective brings the 4-bit adder to a P_fault of 0.55, and shows that E does not fall', async () => {
  const box = sandbox();
  const { figures, verdict, warnings } = await box.json(
    'harden',
    'evolve',
    ADDER,
    '--objective',
    'pfault',
    '-o',
    'hard.v',
  );
  const written = await measure(readFile(box.at('hard.v')));
  expect([verdict, figures.pFault.after, figures.errors.after]).toEqual([
    'proved',
    written.testable / written.faults,
    written.errors,
  ]);
  expect(figures.pFault.after).toBeLessThanOrEqual(0.55);
  expect(figures.errors.after).toBeGreaterThanOrEqual(figures.errors.before);
  expect(warnings).toContainEqual(expect.stringContaining('no gain in reliability'));

  const modules = Object.entries(await synthesised(box, 'hard.v', 'addr4u_area_0'));
  const tail = modules.flatMap(([name, cells]) => (name.includes('_evolved_') ? cells : []));
  expect(tail.length).toBeGreaterThanOrEqual(
    gatesOf(readFile(box.at('hard.v'))).length - gatesOf(readFile(ADDER)).length,
  );
});

test.each(['clip', 'b9'])(
  'rewiring %s satisfies the referee, with the same bytes on one thread and two',
  async (name) => {
    const box = sandbox();
    const original = benchmark(`mapped/${name}.bench`);
    const run = (threads) =>
      box.json(
        'harden',
        'evolve',
        original,
        '--generations',
        '200',
        '--budget',
        '5',
        '--threads',
        threads,
        '-o',
        `${threads}.bench`,
      );
    const [ours] = [await run('1'), await run('2')];
    const judged = JSON.parse(
      await box.succeed('python3', '-B', benchmark('../tools/referee.py'), 'judge', original, '1.bench'),
    );
    expect(box.read('2.bench')).toBe(box.read('1.bench'));
    expect([judged.equivalent, judged.overhead <= 0.05, judged.residual < 1]).toEqual([true, true, true]);
    expect(Math.abs(ours.residual - judged.residual)).toBeLessThan(0.02);
    expect(ours.figures.errors.after).toBeLessThan(ours.figures.errors.before);
  },
);

test('RTL keeps its text under a tail, and a warning says how to rewire it', async () => {
  const text = `module total(input clk, input [2:0] a, b, output [3:0] sum, output reg odd);
  assign sum = a + b; // stays as written
  always @(posedge clk) odd <= ^sum;
endmodule
`;
  const box = sandbox({ 'total.v': text });
  const command = ['harden', 'evolve', 'total.v', '--generations', '100', '-o', 'hard.v'];
  const { verdict, figures } = await box.json(...command, '--objective', 'pfault');
  expect([verdict, figures.pFault.after < figures.pFault.before]).toEqual(['proved', true]);
  expect(box.read('hard.v')).toContain('assign sum = a + b; // stays as written');
  await box.succeed('iverilog', '-o', 'run', 'hard.v');
  expect(await box.redoubt(...command)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('redoubt convert'),
  });
});
