import { expect, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { endpointDistances } from '../../server/src/analysis/profile.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { tmr } from '../../server/src/harden/tmr.ts';
import { sandbox } from '../support/cli.ts';
import { bench, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';

// SIX_NANDS is c17: n7, n8, n9, n11, PO0 and PO1 are its N10, N11, N16, N19, N22 and N23.
const SCORES = { n7: 0.53125, n8: 0.541875, n9: 0.796875, n11: 0.53125, PO0: 1, PO1: 1 };

test('the depth profile of c17', async () => {
  const netlist = read(SIX_NANDS);
  const { susceptibility, perOutput } = await analyze(netlist, { profile: 'depth', perOutput: true }, ON_THIS_THREAD);
  const sites = Object.keys(SCORES).map((name) => nodeNamed(netlist, name));
  expect(sites.map((site) => endpointDistances(netlist)[site])).toEqual([1, 2, 1, 1, 0, 0]);
  Object.values(SCORES).forEach((score, at) => expect(susceptibility.rate[sites[at]] / 32).toBeCloseTo(score, 12));
  const atOutput = (site, output) => perOutput.get(site).find(({ endpoint }) => endpoint === output)?.flips ?? 0;
  const split = sites.map((site) => {
    const both = atOutput(site, 0) + atOutput(site, 1) - susceptibility.flips[site];
    return [atOutput(site, 0) - both, atOutput(site, 1) - both, both];
  });
  expect(split.join(' ')).toBe('20,0,0 0,12,12 10,6,14 0,20,0 32,0,0 0,32,0');
});

test('an alarm is no endpoint, and a voter adds no distance', () => {
  const netlist = bench(
    'INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(alarm); n = NOT(a); m = NOT(n); raw = NOT(m); y = AND(raw, b); ' +
      'check = XOR(n, b); alarm = DFF(check)',
  );
  const [n, raw, y, check, alarm] = ['n', 'raw', 'y', 'check', 'alarm'].map((name) => nodeNamed(netlist, name));
  const distances = endpointDistances(netlist, { alarms: [alarm], flipFlops: [], voters: new Set([y, check]) });
  expect([n, raw, y, check, alarm].map((node) => distances[node])).toEqual([2, 0, 0, 0, Infinity]);
});

test('analyze takes the profile from redoubt.json or a flag, and shows the logical share beside it', async () => {
  const { json, redoubt } = sandbox({
    'c.bench': SIX_NANDS,
    'redoubt.json': '{ "version": 1, "files": ["c.bench"], "profile": "depth" }',
  });
  const { profile, nodes } = await json('analyze');
  const n9 = nodes.find(({ name }) => name === 'n9');
  expect(profile).toBe('depth');
  expect(n9.susceptibility).toBeCloseTo(0.796875 / 4.40125, 12);
  expect(n9.logicalSusceptibility).toBe(30 / 158);
  expect((await json('analyze', '--profile', 'logical')).profile).toBe('logical');
  expect((await redoubt('analyze')).stdout).toMatch(/n9 +NAND +18.11 % +18.99 %/);
});

test('a residual is measured under the profile, with the logical one beside it', async () => {
  const under = async (profile) =>
    (await harden(read(SIX_NANDS), tmr, { values: {}, language: 'bench', profile }, ON_THIS_THREAD)).measures;
  const [depth, logical] = [await under('depth'), await under('logical')];
  expect(depth.sampling.profile).toBe('depth');
  expect(depth.logical).toEqual({ residual: { value: 0 }, residualWithVoters: logical.residualWithVoters });
  // Each voter is three NANDs, seen on the 14 vectors with a 0, and a fourth, always seen.
  expect(depth.residualWithVoters.value).toBeCloseTo((2 * (1 + 3 * (14 / 32))) / 4.40125, 5);
});
