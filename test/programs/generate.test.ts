import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

test('names the modules after the file, and the command in the header makes the same bytes again', async () => {
  const box = sandbox();
  const result = await box.json(
    'generate',
    'ecc',
    '--code',
    'daec',
    '--width',
    '5',
    '--seed',
    '7',
    '--testbench',
    '-o',
    '2 ways.sv',
  );
  const text = box.read('2 ways.sv');
  expect([result.verdict, result.written, text.match(/^module \w+/gm)]).toEqual([
    'proved',
    ['2 ways.sv', '2 ways_tb.v'],
    ['module n2_ways_encode', 'module n2_ways_decode'],
  ]);
  const header = text.slice(0, text.indexOf('\n\n')).replace(/\n\/\/ +/g, ' ');
  expect([...result.proof.claims, ...result.limits].filter((line) => !header.includes(line))).toEqual([]);
  await box.json(...header.split(': redoubt ')[1].split(' '));
  expect(box.read('n2_ways.v')).toBe(text);
});

test('writes nothing without -o, or without a proof', async () => {
  const box = sandbox();
  const [reported, late] = await Promise.all([
    box.redoubt('generate', 'voter'),
    box.redoubt('generate', 'ecc', '--time-limit', '0.001', '-o', 'late.v'),
  ]);
  expect([reported.status, late.status, box.list()]).toEqual([0, 3, []]);
  expect(late.stdout).toContain('Undecided: the time limit');
});

test.for([
  [['ecx', '-o', 'a.v'], 'Did you mean ecc?'],
  [['ecc', '-o', 'a.bench'], 'must end in .v or .sv'],
  [['ecc', '--testbench'], '--testbench needs the file'],
  [
    [
      'scan-decompressor',
      'a_tb.v',
      '--testbench',
      '--channels',
      '2',
      '--chains',
      '3',
      '--xor-inputs',
      '1',
      '-o',
      'a.v',
    ],
    'a_tb.v is an input',
  ],
])('refuses %j', async ([args, message]) => {
  const box = sandbox({ 'a_tb.v': 'module m(input a, b, c, d, output y); and g(y, a, b, c, d); endmodule' });
  const { status, stderr } = await box.redoubt('generate', ...args);
  expect([status, box.list(), stderr]).toEqual([2, ['a_tb.v'], expect.stringContaining(message)]);
});
