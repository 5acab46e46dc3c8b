import { expect, test } from 'vitest';
import { nodeArea } from '../../server/src/netlist/measures.ts';
import { siteLabel, sitesOf } from '../../server/src/netlist/netlist.ts';
import { outputTrace, truthTable } from '../support/naive.ts';
import { readRtl } from '../support/rtl.ts';

const cell = (name, area, inputs, outputs, more = '') => `cell (${name}) { area : ${area}\n${more}
  ${inputs.map((pin) => `pin (${pin}) { direction : input; }`).join('\n')}
  ${Object.entries(outputs)
    .map(
      ([pin, formula]) =>
        `pin ("${pin}") { direction : output ; function : "${formula}"; timing () { values ("1, 2", \\\n "3"); } }`,
    )
    .join('\n')} }`;
const LIBRARY = `/* ours */ library (tiny) { capacitive_load_unit (1, pf);
  ${cell('AOI', 2.5, ['A', 'B', 'C'], { Y: "(A B+C)'" })}
  ${cell('ODD', 1, ['A', 'B', 'C'], { Y: 'A * B ^ !C' })}
  ${cell('HALF', 6, ['A', 'B'], { S: 'A^B', C: 'A&B' })}
  ${cell('DFFR', 9, ['D', 'CK', 'RN'], { Q: 'IQ', QN: 'IQN' }, 'ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; clear : "!RN"; }')}
  ${cell('DFFRS', 9, ['D', 'CK', 'R', 'S'], { Q: 'IQ', QN: 'IQN' }, 'ff (IQ, IQN) { next_state : D; clocked_on : CK; clear : R; preset : S; clear_preset_var1 : L; clear_preset_var2 : L }')}
  ${cell('PAIR', 9, ['A', 'B', 'CK'], { P: 'IP', Q: 'IQ' }, 'ff (IP, IPN) { next_state : A; clocked_on : CK } ff (IQ, IQN) { next_state : B; clocked_on : CK }')}
  ${cell('TWICE', 9, ['D', 'A', 'B'], { Q: 'IQ' }, 'ff (IQ, IQN) { next_state : D; clocked_on : A; clocked_on_also : B }')}
  ${cell('FED', '3/* um2 */', ['"A[0]"', '"1B"'], { Y: 'A[0] & \\"1B\\"' }, 'pg_pin (VDD) { pg_type : primary_power; }')}
  ${cell('FREE', 0, ['A'], { Y: '!A' })}
  ${cell('GATE', 5, ['CK', 'E'], {}, `statetable ("CK E", "M") { table : "H - : - : N, - L : - : L, - - : - : H"; } pin (N) { direction : internal; internal_node : M; } pin (G) { direction : output; state_function : "CK * N"; }`)}
  cell (RAM) { bus (D) { pin (D[3:0]) { direction : input; } } }
  ${cell('BROKEN', 1, ['A'], { Y: 'A +' })} }`;

const mapped = (text, library = LIBRARY) => readRtl({ 'm.v': text, 'tiny.lib': library }, { liberty: ['tiny.lib'] });
const sites = ({ netlist }) =>
  sitesOf(netlist)
    .map((site) => `${netlist.names[site]} ${siteLabel(netlist, site)} ${nodeArea(netlist, site)}`)
    .sort();

test('a cell has the function and area of its library, and is one site', async () => {
  const design = await mapped(
    'module m(input a, b, c, output y, z); AOI u(.A(a), .B(b), .C(c), .Y(y)); ODD v(.A(a), .B(b), .C(c), .Y(z)); endmodule',
  );
  expect(sites(design)).toEqual(['y AOI 2.5', 'z ODD 1']);
  expect(truthTable(design.netlist)).toEqual(['10', '11', '10', '00', '00', '00', '00', '01']);
});

test('a flip-flop is the site of its cell, and two outputs share a cell', async () => {
  const design = await mapped(
    'module m(input ck, rn, a, output s, c); wire qn; DFFR r(.D(s), .CK(ck), .RN(rn), .QN(qn)); HALF h(.A(a), .B(qn), .S(s), .C(c)); endmodule',
  );
  expect(sites(design)).toEqual(['c HALF 3', 'r.Q DFFR 9', 's HALF 3']);
  expect(outputTrace(design.netlist, [1, 1, 3, 3])).toEqual(['10', '00', '01', '01']);
});

test('cells are sites inside RTL too', async () => {
  expect(
    sites(await mapped('module m(input [1:0] a, output y); AOI u(.A(a[0]), .B(a[1]), .C(a > 2), .Y(y)); endmodule')),
  ).toContainEqual(expect.stringMatching(/ AOI 2.5$/));
});

test('a cell without a function, and a broken library, are located', async () => {
  const text = 'module m(input a, output y);\n  BROKEN u(.A(a), .Y(y)); endmodule';
  expect((await mapped(text)).messages).toEqual([expect.stringMatching(/^m.v:2:3 unsupported: the cell 'BROKEN'/)]);
  await expect(mapped(text, 'library (a) {\n cell (b) {')).rejects.toMatchObject({
    location: { file: 'tiny.lib', line: 2 },
  });
});

test('a cell may have supplies and odd pins, and its library any line ends', async () => {
  const text = 'module m(input a, b, output y); FED u(.\\A[0] (a), .\\1B (b), .Y(y), .VDD(VDD)); endmodule';
  const design = await mapped(text, LIBRARY.replaceAll('\n', '\r'));
  expect([sites(design), truthTable(design.netlist)]).toEqual([['y FED 3'], ['0', '0', '0', '1']]);
});

test('each flip-flop of a cell is its own, and clear with preset gives what the library says', async () => {
  const pair = await mapped('module m(input ck, a, b, output p, q); PAIR u(a, b, ck, p, q); endmodule');
  expect(outputTrace(pair.netlist, [1, 2, 0])).toEqual(['00', '10', '01']);
  const both = await mapped('module m(input ck, d, r, s, output q, qn); DFFRS u(d, ck, r, s, q, qn); endmodule');
  expect(outputTrace(both.netlist, [6, 6, 2, 4, 4]).filter((_, cycle) => cycle !== 3)).toEqual([
    '00',
    '00',
    '01',
    '10',
  ]);
});

test('a clock gate is read from its state table', async () => {
  const { netlist } = await mapped(
    'module m(input ck, e, d, output reg q); wire g; GATE u(.CK(ck), .E(e), .G(g)); always @(posedge g) q <= d; endmodule',
  );
  expect(outputTrace(netlist, [2, 3, 0, 1, 0])).toEqual(['0', '0', '1', '1', '0']);
});

test('what is not read, or has no area, is said', async () => {
  const about = async (instance) =>
    (await mapped(`module m(input a, output y); ${instance}; endmodule`)).messages.join();
  expect(await about('TWICE u(a, a, a, y)')).toContain("'TWICE' has a second clock");
  expect(await about('FREE u(a, y)')).toContain("assumption: the library gives the cell 'FREE' no area");
  await expect(mapped('', 'library (a) { include_file (b.lib); }')).rejects.toThrow('include_file is not read');
  await expect(readRtl({ 'm.v': '', 'a.lib.gz': '' }, { liberty: ['a.lib.gz'] })).rejects.toThrow('it is compressed');
});
