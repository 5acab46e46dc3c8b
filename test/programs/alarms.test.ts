import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DESIGN_SCHEMES, schemeNamed } from '../../server/src/harden/registry.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { read } from '../support/designs.ts';
import { hardened, unlessRefused } from '../support/hardening.ts';
import { outputTrace } from '../support/naive.ts';

test.each([
  ['duplicate', {}],
  ['partial-duplicate', { budget: 200, effort: 0.02 }],
  ['parity', {}],
  ['parity', { code: 'berger' }],
  ['implications', { budget: 400 }],
  ['implications', { budget: 400, method: 'greedy' }],
  ['assertions', { budget: 400 }],
])('%s with %j has a quiet alarm in every form', (name, values) =>
  fc.assert(
    fc.asyncProperty(
      netlists({ resets: true, gates: 10 }),
      fc.constantFrom('bench', 'blif', 'verilog'),
      fc.record({ twoRail: fc.boolean(), registered: fc.boolean() }),
      inputWords,
      async (netlist, language, form, words) => {
        const result = await hardened(
          netlist,
          schemeNamed(name, DESIGN_SCHEMES),
          { ...values, ...form },
          language,
        ).catch(unlessRefused);
        fc.pre(result !== undefined);
        expect(result.verdict).toMatchObject({ status: 'proved' });
        const alarms = outputTrace(read(result.text, language), words).map((cycle) =>
          cycle.slice(netlist.outputs.length),
        );
        expect(alarms.filter((rails) => !(form.twoRail ? ['01', '10', ''] : ['0', '']).includes(rails))).toEqual([]);
      },
    ),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 8) },
  ),
);
