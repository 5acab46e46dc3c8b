import { describe, expect, test } from 'vitest';
import { chooseStimulus } from '../../server/src/analysis/sampling.ts';
import { LANES } from '../../server/src/engines/lanes/lanes.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { candidateTies, tiesAsFaults, vectorsLost } from '../../server/src/harden/atmr/approximate.ts';
import { atmr } from '../../server/src/harden/atmr/atmr.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { closedLoop, wrongCycles } from '../../server/src/harden/atmr/sequential.ts';
import { bench } from '../support/designs.ts';
import { hardened } from '../support/hardening.ts';
import { tieName } from '../support/ties.ts';

/** From ISCAS'89, as worked in Sánchez Clemente's thesis. */
const S27 = bench(`INPUT(G0);INPUT(G1);INPUT(G2);INPUT(G3);OUTPUT(G17);G5 = DFF(G10);G6 = DFF(G11);G7 = DFF(G13)
  G14 = NOT(G0);G17 = NOT(G11);G8 = AND(G14, G6);G15 = OR(G12, G8);G16 = OR(G3, G8);G9 = NAND(G16, G15)
  G10 = NOR(G14, G11);G11 = NOR(G5, G9);G12 = NOR(G1, G7);G13 = NOR(G2, G12)`);

/** Its table 4.1: the share of cycles with a wrong output. A flip-flop's name stands for its D pin. */
const PUBLISHED = {
  ...{ 'G17/0': 0.86, 'G9>G11/0': 0.86, 'G14>G8/1': 0.857, 'G15>G9/1': 0.291, 'G1>G12/0': 0.291, 'G6>G8/1': 0.168 },
  ...{ 'G6/1': 0.167, 'G16>G9/1': 0.163, 'G17/1': 0.14, 'G12>G15/0': 0.14, 'G3>G16/0': 0.14, 'G5/1': 0.14 },
  ...{ 'G14>G10/0': 0.14, 'G2>G13/0': 0.14, 'G7/1': 0.14, 'G5>G11/0': 0.121, 'G5/0': 0.121, 'G7>G12/0': 0.07 },
  ...{ 'G7/0': 0.07, 'G6/0': 0.057, 'G8>G15/0': 0.053, 'G8>G16/0': 0.043, 'G11>G10/0': 0.039, 'G12>G13/0': 0.026 },
};

describe('the ties of s27', () => {
  const expansion = expand(S27);
  const ties = candidateTies(expansion);
  const names = ties.map((tie) => tieName(S27, expansion, tie));
  const { graph, faults } = tiesAsFaults(expansion, ties);
  const losses = wrongCycles(closedLoop(S27, graph), faults, 1);

  test('are the published ones, each within 0.04 of its figure', () => {
    expect(names.toSorted()).toEqual(Object.keys(PUBLISHED).sort());
    names.forEach((name, at) => expect(Math.abs(losses[at] - PUBLISHED[name]), name).toBeLessThan(0.04));
  });

  test('include one that looks rare within a cycle, and is wrong in most cycles', async () => {
    const at = names.indexOf('G14>G8/1');
    const stimulus = chooseStimulus(expansion.graph, { seed: 1 });
    expect([(await vectorsLost(expansion, ties, stimulus, ON_THIS_THREAD))[at], stimulus.vectors]).toEqual([14, 128]);
    expect(losses[at]).toBeCloseTo(0.82, 1);
  });

  test('have the same losses when they take two passes of the simulator', () => {
    const copies = Math.ceil(LANES / faults.length) + 1;
    const many = Array(copies).fill(faults).flat();
    expect(wrongCycles(closedLoop(S27, graph), many, 1)).toEqual(Array(copies).fill(losses).flat());
  });
});

describe.each(['static', 'lut'])('--method %s', (method) => {
  const logicOf = async (netlist, threshold, measure) => {
    const { verdict, text } = await hardened(netlist, atmr, { method, threshold, measure });
    expect(verdict.status).toBe('proved');
    return text.replace(/^#.*\n/gm, '');
  };

  test('takes the sequential measure unless told otherwise', async () => {
    const byDefault = await logicOf(S27, 0.2);
    expect(byDefault).toBe(await logicOf(S27, 0.2, 'sequential'));
    expect(byDefault).not.toBe(await logicOf(S27, 0.2, 'combinational'));
  });
});

test('--measure chooses static selection, and other methods refuse it', () => {
  expect(atmr.settle({ measure: 'sequential', budget: 50 }).method).toBe('static');
  expect(() => atmr.settle({ measure: 'sequential', method: 'search' })).toThrow(
    '--measure is for --method static or lut, not search',
  );
});
