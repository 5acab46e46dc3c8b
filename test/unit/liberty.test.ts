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
