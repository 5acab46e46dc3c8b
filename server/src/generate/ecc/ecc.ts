import { sum } from '../../analysis/intervals.ts';
import { hsiaoCode, rowsOf, WIDEST_CODE } from '../../engines/hsiao.ts';
import { numberOf, type SchemeOption } from '../../harden/scheme.ts';
import { indented } from '../../harden/text/layout.ts';
import { Refusal } from '../../netlist/problem.ts';
import { proveCodec } from '../../prove/storage/codec.ts';
import { checkBitLines, flipLines } from '../../verilog/emit-secded.ts';
import { KEEP_MODULE, kept } from '../../verilog/keep.ts';
import type { Generator } from '../generator.ts';
import { randomBits, testbenchText } from '../module-text.ts';

const NARROWEST = 1;
const CODE: SchemeOption = { key: 'code', value: ['secded'], help: 'secded corrects one wrong bit and detects two' };
const WIDTH: SchemeOption = { key: 'width', value: 'count', help: `data bits, up to ${WIDEST_CODE} (default: 32)` };

export const ecc: Generator = {
  name: 'ecc',
  summary: 'an encoder and a decoder of an error-correcting code',
  title: 'Error-correcting code',
  options: [CODE, WIDTH],
  questions: [CODE, WIDTH],
  examples: [{ width: 8 }],
  settle(values) {
    if (Number(values[WIDTH.key]) > WIDEST_CODE)
      throw new Refusal(`--width must be from ${NARROWEST} to ${WIDEST_CODE}; split a wider word`);
    return { code: 'secded', width: 32, ...values };
  },
  build(values, { stem }) {
    const width = numberOf(values, WIDTH) as number;
    const code = hsiaoCode(width);
    const [data, all, checks] = [width, width + code.checkBits, code.checkBits].map((bits) => `[${bits - 1}:0]`);
    const [encoder, decoder] = [`${stem}_encode`, `${stem}_decode`];
    const module = (name: string, ports: readonly string[], body: readonly string[]): string =>
      [kept(KEEP_MODULE, `module ${name} (\n\t${ports.join(',\n\t')}\n)`), ...indented(body), 'endmodule']
        .join('\n')
        .replaceAll('\t', '  ');
    const rows = rowsOf(code).map(({ length }) => length);
    const modules = [
      module(
        encoder,
        [`input wire ${data} data`, `output wire ${all} code`],
        [`wire ${checks} check;`, ...checkBitLines(code, 'assign ', 'check', 'data'), 'assign code = {check, data};'],
      ),
      module(
        decoder,
        [`input wire ${all} code`, `output wire ${data} data`, 'output wire corrected', 'output wire uncorrectable'],
        [
          `wire ${checks} expected;`,
          ...checkBitLines(code, 'assign ', 'expected', 'code'),
          `wire ${checks} syndrome = code[${width + code.checkBits - 1}:${width}] ^ expected;`,
          ...flipLines(code),
          `assign data = code${data} ^ flip;`,
          'assign corrected = ^syndrome;',
          'assign uncorrectable = |syndrome && !corrected;',
        ],
      ),
    ];
    return {
      about: [
        `A (${width + code.checkBits},${width}) Hsiao code. The low bits of a code word are the data.`,
        'Any one wrong bit is corrected, and raises corrected. Any two raise uncorrectable.',
      ],
      limits: ['three or more wrong bits may be taken for one or for none', 'a fault in this logic itself'],
      testbench: () =>
        testbenchText(
          stem,
          [
            `reg ${data} given;`,
            `wire ${all} code;`,
            `wire ${data} data;`,
            'integer at;',
            `${encoder} encoder (.data(given), .code(code));`,
            `${decoder} decoder (.code(code ^ 1'b1 << at), .data(data));`,
          ],
          [
            `for (at = 0; at < ${width + code.checkBits}; at = at + 1) begin`,
            `\tgiven = ${randomBits(width)};`,
            '\t#1 check(data == given, "one wrong bit is corrected");',
            'end',
          ],
        ),
      modules,
      measure: () => ({
        figures: {
          checkBits: { label: 'Check bits', value: code.checkBits },
          xors: { label: 'XOR gates in the syndrome', value: sum(rows) },
          depth: { label: 'Their depth', value: Math.ceil(Math.log2(Math.max(...rows) + 1)) },
        },
      }),
      prove: async ({ read }) => proveCodec((await read(encoder)).netlist, (await read(decoder)).netlist),
    };
  },
};
