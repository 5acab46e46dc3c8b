import { test } from 'vitest';
import { generate, placed } from '../../server/src/generate/generate.ts';
import { GENERATORS } from '../../server/src/generate/registry.ts';
import { optionWords } from '../../server/src/harden/options.ts';
import { expectCheckersToStay, lint, testbenchResult } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';

const EXAMPLES = GENERATORS.flatMap((generator) =>
  generator.examples.map((values) => [[generator.name, ...optionWords(values)].join(' '), generator, values]),
);

test.for(EXAMPLES)(
  '%s is proved, clean in Verilator, right in Icarus and whole after Yosys',
  async ([, generator, values], { expect }) => {
    const block = await generate(generator, { values, stem: 'block', hasTestbench: true });
    expect(block.verdict).toMatchObject({ status: 'proved' });
    expect(block.limits).not.toEqual([]);
    const box = sandbox(Object.fromEntries(placed(block, 'block.v')));
    await lint(box, 'block.v');
    expect(await testbenchResult(box, 'block')).toMatch(/^PASS/);
    await expectCheckersToStay(box, 'block.v');
  },
);
