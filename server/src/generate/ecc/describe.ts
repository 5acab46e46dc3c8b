import { fourCycles, miscorrectedDoubles, miscorrectedTriples, syndromeCost } from '../../engines/codes/figures.ts';
import { allColumns } from '../../engines/codes/linear-code.ts';
import { areaOf } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import type { BlockFigure, Measures } from '../generator.ts';
import type { Plan } from './plan.ts';

export function aboutCode({ stem, name, code, width, length, detectsOnly, words }: Plan): string[] {
  const size = `(${length},${width})`;
  const title = {
    secded: `A ${size} SEC-DED code, after Hsiao.`,
    daec: `A ${size} code that corrects single errors and errors of two neighbouring bits, after Dutta.`,
    packet: `A ${size} packet code, after Dutta. The header is data[${code.pairs - 1}:0].`,
  }[name];
  return [
    `${title} The low bits of a code word are the data.${detectsOnly ? ' This decoder only detects.' : ''}`,
    ...(words ? [`Instantiate ${stem}_memory, which holds the encoder, the decoder, a RAM and a scrubber.`] : []),
  ];
}

export function limitsOfCode({ name, code, detectsOnly, words }: Plan): string[] {
  const logic = 'a fault in this logic itself is not covered';
  if (detectsOnly)
    return [`${name === 'packet' ? 'three' : 'four'} or more wrong bits may make another code word`, logic];
  const { wrong, of } = miscorrectedDoubles(code);
  const pairs = [
    `two wrong bits that are not neighbours give wrong data with corrected high in up to ${wrong} of ${of} cases; where they can occur, take corrected as a warning, or use --detect-only or --code secded`,
    'neighbours are those of the code word: store its bits in this order, check bits included',
  ];
  return [
    ...(name === 'secded' ? [] : pairs),
    'three or more wrong bits may be miscorrected, or go unnoticed',
    logic,
    ...(words
      ? [
          'the scrubber writes a miscorrected word back as a valid one, and stands still while every cycle has a read',
          'an upset of the other control flip-flops can skip words in the clearing or in a round, or spoil read_valid, the flags or error_address for a cycle, and with them a repair',
        ]
      : []),
  ];
}

export function measuresOfCode({ name, code, detectsOnly }: Plan, [encoder, decoder]: readonly Netlist[]): Measures {
  const { xors, depth } = syndromeCost(code);
  const [doubles, triples, cycles] = [miscorrectedDoubles(code), miscorrectedTriples(code), fourCycles(code)];
  const share = (label: string, { wrong, of }: typeof doubles): BlockFigure => ({
    label,
    value: detectsOnly ? 0 : wrong / of,
    isShare: true,
  });
  const figures = {
    checkBits: { label: 'Check bits', value: code.checkBits },
    xors: { label: 'XOR gates in the syndrome', value: xors },
    depth: { label: 'Their depth', value: depth },
    encoderArea: { label: 'Encoder, in transistors', value: areaOf(encoder) },
    decoderArea: { label: 'Decoder, in transistors', value: areaOf(decoder) },
    miscorrection: share('Double errors, other than neighbours, that are miscorrected', doubles),
    ...(detectsOnly ? {} : { tripleMiscorrection: share('Triple errors that are miscorrected or unnoticed', triples) }),
    ...(name === 'daec'
      ? {
          cycles: { label: 'Sets of four bits that make another code word', value: cycles.all },
          badCycles: { label: 'Those with two neighbours (bad cycles)', value: cycles.bad },
        }
      : {}),
  };
  return { figures, details: { columns: allColumns(code) } };
}
