import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { allVectors } from '../../server/src/engines/simulator/stimulus.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { candidateTies, withTies } from '../../server/src/harden/atmr/approximate.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { gatesFor } from '../../server/src/harden/atmr/lut/gates.ts';
import { lutMethod } from '../../server/src/harden/atmr/lut/lut.ts';
import { mapToLuts } from '../../server/src/harden/atmr/lut/map.ts';
import { firstLut, lutCount, readerCounts } from '../../server/src/harden/atmr/lut/network.ts';
import { pinTies, rankPinTies, withPorts } from '../../server/src/harden/atmr/lut/pin-ties.ts';
import { regroup } from '../../server/src/harden/atmr/lut/regroup.ts';
import { splitReplica } from '../../server/src/harden/atmr/lut/split.ts';
import { convert } from '../../server/src/harden/emit.ts';
import { netlists } from '../support/arbitrary.ts';
import { departures, escapes } from '../support/bounds.ts';
import { read, SIX_NANDS } from '../support/designs.ts';
import { truthTable } from '../support/naive.ts';

const blif = (text) => read(text.replaceAll(/;\s*/g, '\n'), 'blif');

/** `signals` names the sources and then the LUTs. */
async function rankedByName(netlist, network, signals) {
  const nameOf = (signal) => signals.split(' ')[signal - 2];
  const ties = await rankPinTies(netlist, network, allVectors(netlist), ON_THIS_THREAD);
  return ties.map((tie) => {
    const source = tie.input === undefined ? '' : `${nameOf(network.luts[tie.lut].inputs[tie.input])}>`;
    return { ...tie, name: `${source}${nameOf(firstLut(network) + tie.lut)}/${tie.value}` };
  });
}

describe("the thesis's six NANDs in four LUTs", () => {
  const netlist = blif(`.inputs PI0 PI1 PI2 PI3 PI4; .outputs PO0 PO1;
    .names PI2 PI3 n8; 11 0; .names PI1 n8 n9; 11 0;
    .names PI0 PI2 n9 PO0; 11- 1; --0 1; .names n8 PI4 n9 PO1; 11- 1; --0 1`);
  const network = regroup(netlist, 6);
  const SIGNALS = 'PI0 PI1 PI2 PI3 PI4 n8 n9 PO0 PO1';
  // The thesis's sampled shares of vectors.
  const PUBLISHED = {
    'PI2>n8/1': 0.2,
    'PI3>n8/1': 0.196,
    'n9>PO0/1': 0.318,
    'n9>PO1/1': 0.198,
    'PI0>PO0/1': 0.188,
    'PI1>n9/1': 0.318,
    'PI2>PO0/1': 0.114,
    'PI4>PO1/1': 0.18,
    'n8>n9/1': 0.135,
    'n8>PO1/1': 0.134,
  };

  test('have candidates only at the pins of LUTs', async () => {
    const onInputs = (await rankedByName(netlist, network, SIGNALS)).filter(({ input }) => input !== undefined);
    expect([lutCount(network), onInputs.map(({ name }) => name).sort()]).toEqual([4, Object.keys(PUBLISHED).sort()]);
  });

  test.each([
    [0.114, 0],
    [0.12, 12],
    [0.135, 22],
    [0.14, 30],
    [0.175, 30],
    [0.185, 48],
    [0.19, 63],
    [0.197, 83],
    [0.2, 93],
    [0.25, 125],
    [0.6, 139],
  ])('at threshold %f let %i of 512 faults and vectors through', async (threshold, expected) => {
    const ties = (await rankedByName(netlist, network, SIGNALS)).filter(
      ({ name, loss }) => (PUBLISHED[name] ?? loss) < threshold,
    );
    const expansion = expand(read(SIX_NANDS));
    const pair = [0, 1].map((side) => gatesFor(splitReplica(network, ties, side, 6)));
    const faulty = candidateTies(expansion).map((fault) => withTies(expansion, [fault]));
    expect(escapes(netlist, pair, faulty)).toBe(expected);
  });

  test('merge a LUT into its one reader where the inputs fit', async () => {
    const ties = (await rankedByName(netlist, network, SIGNALS)).filter(({ name }) => name === 'n8>PO1/1');
    expect([2, 3].map((size) => lutCount(splitReplica(network, ties, 1, size)))).toEqual([5, 3]);
  });

  test('map to two LUTs of four inputs', () => {
    expect(lutCount(mapToLuts(read(SIX_NANDS), 4))).toBe(2);
  });
});

test('a binate tie is split between the replicas, and loses a vector that the fault itself does not', async () => {
  const netlist = blif('.inputs a b c d; .outputs y; .names c d n1; 11 1; .names a b n1 y; 1-0 1; -11 1');
  const network = regroup(netlist, 6);
  const tie = (await rankedByName(netlist, network, 'a b c d n1 y')).find(({ name }) => name === 'd>n1/1');
  const [f, h] = [0, 1].map((side) => gatesFor(splitReplica(network, [tie], side, 6)));
  expect(tie.loss).toBe(2 / 16);
  expect([f, h].map((replica) => [0, 1].map((value) => departures(netlist, replica, () => value)))).toEqual([
    [['1010', '1110'], []],
    [[], ['0110']],
  ]);
});

describe('the LUTs of a BLIF file', () => {
  const netlist = blif(`.inputs a b c d; .outputs y z;
    .names a b c odd; 100 1; 010 1; 001 1; 111 1; .names odd d $abc$7; 10 1;
    .names a $abc$7 d y; 01- 1; 1-0 1; .names q d z; 10 1; .latch y q 0`);

  test.each(['blif', 'bench', 'verilog'])('are found again after conversion to %s', async (language) => {
    const converted = (await convert(netlist, language, [])).netlist;
    const network = regroup(converted, 6);
    expect([lutCount(network), truthTable(gatesFor(network))]).toEqual([4, truthTable(netlist)]);
  });

  test('are not kept if one is too wide, and plain gates are no LUTs', () => {
    expect([regroup(netlist, 2), regroup(read(SIX_NANDS), 6)]).toEqual([undefined, undefined]);
  });
});

test.each([2, 9])('a LUT size of %i is refused', (lutSize) =>
  expect(lutMethod.choose({ values: { lutSize } })).rejects.toThrow('from 3 to 8'),
);

test('a mapping has the function of its design, and any ties leave F below it and H above, in LUTs that fit', () =>
  fc.assert(
    fc.property(
      netlists({ inputs: [2, 4] }),
      fc.integer({ min: 3, max: 6 }),
      fc.array(fc.nat(), { maxLength: 4 }),
      (netlist, size, picks) => {
        const network = withPorts(mapToLuts(netlist, size));
        expect(truthTable(gatesFor(network))).toEqual(truthTable(netlist));
        const all = pinTies(network);
        const ties = picks.map((pick) => all[pick % all.length]);
        for (const side of [0, 1]) {
          const replica = splitReplica(network, ties, side, size);
          expect(departures(netlist, gatesFor(replica), () => 1 - side)).toEqual([]);
          expect(replica.luts.filter(({ inputs }) => inputs.length > size)).toEqual([]);
          expect(readerCounts(replica).subarray(firstLut(replica))).not.toContain(0);
        }
      },
    ),
  ));
