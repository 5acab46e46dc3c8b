import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sum } from '../../server/src/analysis/intervals.ts';
import { tmr } from '../../server/src/harden/tmr.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { nodeArea } from '../../server/src/netlist/measures.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { bench, read, readFile, SIX_NANDS } from '../support/designs.ts';
import { DEFAULT_RUNS, hardened, isVoter, silentVectors, unlessRefused } from '../support/hardening.ts';
import { nodes, outputTrace } from '../support/naive.ts';

const run = (netlist, scheme, language, values = {}) => hardened(netlist, scheme, values, language);

describe.each(DEFAULT_RUNS)('$name', ({ scheme, values }) => {
  test('is proved on any design, and the text behaves as the original does', () =>
    fc.assert(
      fc.asyncProperty(
        netlists({ awkwardNames: true, resets: true, gates: 14 }),
        fc.constantFrom('bench', 'blif', 'verilog'),
        inputWords,
        async (netlist, language, words) => {
          const result = await run(netlist, scheme, language, values).catch(unlessRefused);
          fc.pre(result !== undefined);
          expect(result.verdict).toMatchObject({ status: 'proved' });
          const design = read(result.text, language);
          const quiet = design.outputs.slice(netlist.outputs.length).map(() => 0);
          expect(quiet.length).toBeLessThanOrEqual(scheme.effect === 'detects' ? 1 : 0);
          expect(outputTrace(design, words)).toEqual(
            outputTrace(netlist, words).map((cycle) => cycle + quiet.join('')),
          );
        },
      ),
      { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 4) },
    ));

  test('reports the area and failure rates that brute force finds in its text', async () => {
    const original = read(SIX_NANDS);
    const { text, measures } = await run(original, scheme, 'bench', values);
    const design = read(text);
    const rate = (graph, sites) => sum(sites.map((node) => nodeArea(graph, node) * silentVectors(graph, node).length));
    const area = (sites) => sum(sites.map((node) => nodeArea(design, node)));
    const logic = nodes(design).filter((node) => !isVoter(design, node));
    expect(measures).toMatchObject({
      overhead: expect.closeTo(area(nodes(design)) / 24 - 1, 10),
      logicOverhead: expect.closeTo(area(logic) / 24 - 1, 10),
      residual: { value: rate(design, logic) / rate(original, nodes(original)) },
      residualWithVoters: { value: rate(design, nodes(design)) / rate(original, nodes(original)) },
    });
    if (scheme.name !== 'evolve')
      expect(design.names).toEqual(expect.arrayContaining(['n7', 'n8', 'n9', 'n11', 'PO0']));
  });

  test('writes its parts as kept modules, under the ports of the design', async () => {
    const original = readFile(fromRoot('examples/watchdog.v'));
    const { text } = await run(original, scheme, 'verilog', values);
    const shape = ({ name, ports }) => [name, ports.map((port) => [port.name, port.direction, port.range])];
    const alarm = scheme.effect === 'detects' ? [{ name: 'alarm', direction: 'output' }] : [];
    expect(shape(read(text, 'verilog'))).toEqual(shape({ ...original, ports: [...original.ports, ...alarm] }));
    expect(text.match(/^\(\* keep_hierarchy = "yes".*\nmodule watchdog_/gm)).toHaveLength(
      text.match(/^module /gm).length - 1,
    );
    expect(text.match(/\(\* keep \*\) always/g)).toHaveLength(text.match(/always/g).length);
    expect(text).toMatch(
      new RegExp(`^// Redoubt \\d+\\.\\d+\\.\\d+: .* of watchdog\\n// redoubt harden ${scheme.name} .*--seed 1\\n`),
    );
  });

  test('refuses a design with nothing in it', async () => {
    await expect(run(bench('INPUT(a); OUTPUT(a)'), scheme, 'bench')).rejects.toThrow('no gates or flip-flops');
  });

  test('delivers nothing if what it built is wrong', async () => {
    const build = async (...args) => {
      const built = await scheme.build(...args);
      return {
        ...built,
        netlist: { ...built.netlist, kind: built.netlist.kind.with(built.netlist.kind.indexOf(Kind.Nand), Kind.Nor) },
      };
    };
    const result = await run(read(SIX_NANDS), { ...scheme, build }, 'verilog', values);
    expect([result.verdict.status, result.text, result.measures]).toEqual(['refuted', undefined, undefined]);
  });
});

test('TMR masks an upset of any site but a voter, in any cycle', async () => {
  const original = bench(
    'INPUT(go); OUTPUT(y); OUTPUT(a); a = DFF(na); b = DFF(nb); na = XOR(a, go); c = AND(a, go); nb = XOR(b, c); y = NOR(a, b)',
  );
  const { text, measures } = await run(original, tmr, 'bench');
  const design = read(text);
  const [words] = fc.sample(inputWords, 1);
  const sites = nodes(design).filter((node) => design.kind[node] !== Kind.Input);
  const harmful = sites.filter((flip) =>
    words.some((_, time) => `${outputTrace(design, words, { flip, time })}` !== `${outputTrace(original, words)}`),
  );
  expect(harmful).toEqual(sites.filter((node) => isVoter(design, node)));
  expect(measures.residual).toEqual({ value: 0 });
  expect(measures.residualWithVoters.interval).toEqual([expect.any(Number), expect.any(Number)]);
});
