import { WIDEST_CODE } from '../../engines/codes/linear-code.ts';
import { CODE_NAMES, type CodeName, defaultHeader, findCode } from '../../engines/codes/find.ts';
import { numberOf, type OptionValues, type SchemeOption } from '../../harden/scheme.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { type Bench, proved } from '../../prove/blocks/bench.ts';
import { proveCodec } from '../../prove/blocks/ecc/codec.ts';
import { proveMemory } from '../../prove/blocks/ecc/memory.ts';
import type { Verdict } from '../../prove/verdict.ts';
import type { Generator } from '../generator.ts';
import { refuseOutside, refuseUnused } from '../refusals.ts';
import { decoderText, encoderText } from './codec.ts';
import { aboutCode, limitsOfCode, measuresOfCode } from './describe.ts';
import { memoryText, ramText } from './memory.ts';
import type { Plan } from './plan.ts';
import { eccTestbench } from './testbench.ts';
import { undertakingsOf } from './undertakings.ts';

const DEFAULT_WIDTH = 32;
const MOST_WORDS = 2 ** 24;
const MOST_EFFORT = 100;

const CODE: SchemeOption = {
  key: 'code',
  value: CODE_NAMES,
  help: 'secded (the default) corrects one wrong bit and flags two; daec also corrects two neighbours; packet corrects neighbours in a header, and flags the others',
};
const WIDTH: SchemeOption = {
  key: 'width',
  value: 'whole',
  help: `data bits, any header included, up to ${WIDEST_CODE} (default: ${DEFAULT_WIDTH})`,
};
const HEADER: SchemeOption = {
  key: 'header',
  value: 'whole',
  help: 'how many of the low data bits are the header of a packet (default: a quarter)',
};
const DETECT_ONLY: SchemeOption = {
  key: 'detectOnly',
  value: 'flag',
  help: 'a decoder that corrects nothing, and so flags more',
};
const EXTRA_BIT: SchemeOption = {
  key: 'extraBit',
  value: 'flag',
  help: 'one more check bit, for fewer miscorrections',
};
const WORDS: SchemeOption = {
  key: 'words',
  value: 'whole',
  help: 'also write a memory of so many words, with a scrubber',
};
const EFFORT: SchemeOption = {
  key: 'effort',
  value: 'count',
  help: 'search so many times as long for daec and packet',
};

export const ecc: Generator = {
  name: 'ecc',
  title: 'Error-correcting code',
  summary: 'an encoder and a decoder, and a memory that scrubs itself',
  options: [CODE, WIDTH, HEADER, DETECT_ONLY, EXTRA_BIT, WORDS, EFFORT],
  questions: [CODE, WIDTH, HEADER],
  examples: [
    { code: 'secded', width: 8, words: 24 },
    { code: 'daec', width: 16, extraBit: true },
    { code: 'daec', width: 16, detectOnly: true },
    { code: 'packet', width: 32, header: 8 },
  ],
  settle,
  build(values, { stem, seed }) {
    const [name, width, words] = [values.code as CodeName, Number(values.width), numberOf(values, WORDS)];
    const search = { seed, extraBits: values.extraBit ? 1 : 0, effort: numberOf(values, EFFORT) };
    const code = findCode({ name, width, header: numberOf(values, HEADER) }, search);
    const plan = {
      stem,
      name,
      code,
      width,
      words,
      length: width + code.checkBits,
      detectsOnly: values.detectOnly === true,
    };
    return {
      about: aboutCode(plan),
      limits: limitsOfCode(plan),
      modules: [
        encoderText(plan),
        decoderText(plan),
        ...(words ? [ramText(plan, words), memoryText(plan, words)] : []),
      ],
      testbench: () => eccTestbench(plan),
      measure: async (bench) => measuresOfCode(plan, await readCodec(plan, bench)),
      prove: (bench) => prove(plan, bench),
    };
  },
};

function settle(given: OptionValues): OptionValues {
  const values = { code: 'secded', width: DEFAULT_WIDTH, ...given };
  refuseOutside(values, WIDTH, [1, WIDEST_CODE], '(split a wider word)');
  refuseOutside(values, WORDS, [2, MOST_WORDS]);
  if (values.code === 'secded') refuseUnused(values, [EFFORT], '--code daec or --code packet');
  refuseOutside(values, EFFORT, [1, MOST_EFFORT]);
  if (given.detectOnly && given.words)
    throw new Refusal('a scrubber needs correction: leave out --detect-only or --words');
  if (values.code !== 'packet') {
    refuseUnused(values, [HEADER], '--code packet');
    return values;
  }
  refuseOutside(values, HEADER, [1, values.width], '(--width counts the header too)');
  return { ...values, header: given.header ?? defaultHeader(values.width) };
}

async function readCodec({ stem }: Plan, { read }: Bench): Promise<Netlist[]> {
  return [(await read(`${stem}_encode`)).netlist, (await read(`${stem}_decode`)).netlist];
}

async function prove(plan: Plan, bench: Bench): Promise<Verdict> {
  const { stem, words } = plan;
  const [encoder, decoder] = await readCodec(plan, bench);
  const codec = await proveCodec([encoder, decoder], undertakingsOf(plan), bench);
  if (codec.status !== 'proved' || !words) return codec;
  const { netlist: memory } = await bench.read(`${stem}_memory`, [`${stem}_ram`]);
  const wrapper = await proveMemory({ memory, encoder, decoder, words }, bench);
  return wrapper.status === 'proved' ? proved([...codec.claims, ...wrapper.claims], wrapper.assumptions) : wrapper;
}
