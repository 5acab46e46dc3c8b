import { numberOf, type OptionValues, type SchemeOption } from '../../harden/scheme.ts';
import { indented, listed } from '../../harden/text/layout.ts';
import { type Entry, LANES, MARKER, MARKER_BITS, proveEntry, WORD } from '../../prove/blocks/float/prove-entry.ts';
import type { Generator } from '../generator.ts';
import { binary, moduleText, randomBits, testbenchText, vector } from '../module-text.ts';
import { refuseOutside } from '../refusals.ts';
import { decimal, FLOAT32, instanceLine, partFigures } from './format.ts';

const ROUNDS = 500;
const DATA = vector(LANES * WORD);
const WORDS = Array.from({ length: LANES }, (_, at) => LANES - 1 - at);

const ROBUST: SchemeOption = {
  key: 'robustMantissa',
  value: 'whole',
  help: 'mantissa bits of each word that get robust cells, as sign and exponent do (default: 4)',
};
const STATE: SchemeOption = {
  key: 'stateBits',
  value: ['voted', 'robust'],
  help: 'the two state bits: three copies each in ordinary cells, or one each in a robust cell (default: voted)',
};

export const registerEncoding: Generator = {
  name: 'register-encoding',
  title: 'Register-file encoding for robust cells',
  summary: 'an encoding of four 32-bit registers that puts the bits which matter most into robust cells',
  options: [ROBUST, STATE],
  questions: [ROBUST, STATE],
  examples: [{ robustMantissa: 4 }],
  settle(given) {
    const values = { robustMantissa: 4, stateBits: 'voted', ...given };
    refuseOutside(values, ROBUST, [0, FLOAT32.mantissa - 1]);
    return values;
  },
  build(values, { stem }) {
    const entry = entryOf(values);
    const { robust, prefix, copies } = entry;
    const widths = widthsOf(entry);
    const robustCells = widths.robust + (copies > 1 ? 0 : widths.state);
    const plainCells = widths.robust + widths.plain + widths.state - robustCells;
    const state =
      copies > 1
        ? 'The 6 bits of state are three copies of two; ordinary cells will do, if copies are not neighbours.'
        : 'The 2 bits of state need robust cells too.';
    return {
      about: [
        `${stem}_encode turns four 32-bit words, or two doubles, into one entry of a register file, and ${stem}_decode turns it back. Store all ${widths.robust} bits of robust in robust cells, and the ${widths.plain} of plain in ordinary ones. ${state}`,
        `robust has the top ${robust} bits of each word. A double is interleaved over two words, so its top ${2 * robust} bits are there. If all four words agree in their top ${prefix} bits, robust has the whole entry. Raise is_int_fp for INT-FP words.`,
      ],
      limits: [
        'that a robust cell never flips: that is a property of the cell, and no flip in robust is detected or corrected',
        'the low bits of an entry that is not shared; a flip there goes unseen',
        ...(copies > 1 ? ['two flips among the copies of one state bit'] : ['a flip in state']),
        'a write to a part of an entry: decode it, merge and encode it again',
        'a fault in this logic itself',
      ],
      modules: [encoder(stem, entry), decoder(stem, entry)],
      testbench: () => testbench(stem, entry),
      measure: async (bench) => ({
        figures: {
          robustCells: { label: 'Robust cells in an entry', value: robustCells },
          plainCells: { label: 'Ordinary cells', value: plainCells },
          prefixBits: { label: 'Upper bits that four words must share to be wholly protected', value: prefix },
          ...(await partFigures(bench, stem, ['encode', 'decode'])),
        },
      }),
      prove: (bench) => proveEntry(bench, stem, entry),
    };
  },
};

function entryOf(values: OptionValues): Entry {
  const robust = 1 + FLOAT32.exponent + (numberOf(values, ROBUST) as number);
  // The prefix, the rest of each word and the marker must fit in the robust cells.
  const prefix = Math.ceil((LANES * (WORD - robust) + MARKER_BITS) / (LANES - 1));
  return { robust, prefix, copies: values.stateBits === 'voted' ? 3 : 1 };
}

function widthsOf({ robust, copies }: Entry): Record<'robust' | 'plain' | 'state', number> {
  return { robust: LANES * robust, plain: LANES * (WORD - robust), state: 2 * copies };
}

function storedPorts(kind: string, entry: Entry): string[] {
  return Object.entries(widthsOf(entry)).map(([name, width]) => `${kind} ${vector(width)} ${name}`);
}

/** The `count` bits of `bus` from `first` upwards. */
function slice(bus: string, first: number, count: number): string {
  return `${bus}[${first + count - 1}:${first}]`;
}

/** Bit 2i + j of a double is bit i of its word j. */
function interleaving(assignment: (inWord: string, inDouble: string) => string): string[] {
  return [
    'genvar at;',
    'generate',
    `\tfor (at = 0; at < ${LANES * WORD}; at = at + 1) begin : interleave`,
    `\t\tassign ${assignment(`at / ${2 * WORD} * ${2 * WORD} + at % 2 * ${WORD} + at % ${2 * WORD} / 2`, 'at')};`,
    '\tend',
    'endgenerate',
  ];
}

function encoder(stem: string, entry: Entry): string {
  const { robust, prefix, copies } = entry;
  const [low, below] = [WORD - prefix, robust - 1 - MARKER_BITS];
  const [room, used] = [LANES * robust - MARKER_BITS, prefix + LANES * low];
  const prefixes = WORDS.map((word) => slice('data', word * WORD + low, prefix));
  const lows = low > 0 ? WORDS.map((word) => slice('data', word * WORD, low)) : [];
  const marked = `{${slice('gathered', below, room - below)}, ${binary(MARKER, MARKER_BITS)}, ${slice('gathered', 0, below)}}`;
  return moduleText({
    name: `${stem}_encode`,
    comment: `Word 0 is data${vector(WORD)}, and double 0 is data${vector(2 * WORD)}. Each copy in state is {double, coded}.`,
    ports: [
      `input wire ${DATA} data`,
      'input wire is_double',
      'input wire is_int_fp',
      ...storedPorts('output wire', entry),
    ],
    body: [
      `wire ${DATA} interleaved;`,
      ...interleaving((inWord, inDouble) => `interleaved[${inWord}] = data[${inDouble}]`),
      `wire ${DATA} words = is_double ? interleaved : data;`,
      listed(
        `wire ${vector(LANES * robust)} tops = {`,
        WORDS.map((word) => slice('words', (word + 1) * WORD - robust, robust)),
        '};',
      ),
      '',
      '// A shared entry has the prefix once, the rest of each word, and a marker at the top of the first exponent.',
      `wire ${vector(prefix)} prefix = ${prefixes[LANES - 1]};`,
      listed(
        'wire shared = ',
        ['!is_double', '!is_int_fp', ...prefixes.slice(0, -1).map((own) => `${own} == prefix`)],
        ';',
        ' &&',
      ),
      listed(
        `wire ${vector(room)} gathered = {`,
        [...(room > used ? [decimal(0, room - used)] : []), 'prefix', ...lows],
        '};',
      ),
      '',
      `assign robust = shared ? ${marked} : tops;`,
      listed(
        'assign plain = {',
        WORDS.map((word) => slice('words', word * WORD, WORD - robust)),
        '};',
      ),
      `assign state = {${copies}{is_double, is_int_fp || shared}};`,
    ],
    // Otherwise synthesis sees that the copies of the state are equal, and stores one.
    isKept: true,
  });
}

function decoder(stem: string, entry: Entry): string {
  const { robust, prefix, copies } = entry;
  const [low, below, rest] = [WORD - prefix, robust - 1 - MARKER_BITS, WORD - robust];
  const used = prefix + LANES * low;
  const voted = 'state[1:0] & state[3:2] | state[1:0] & state[5:4] | state[3:2] & state[5:4]';
  const parts = WORDS.flatMap((word) => [slice('robust', word * robust, robust), slice('plain', word * rest, rest)]);
  const spread = WORDS.flatMap((word) => ['prefix', ...(low > 0 ? [slice('gathered', word * low, low)] : [])]);
  return moduleText({
    name: `${stem}_decode`,
    comment: 'shared is high when the data came from robust cells alone.',
    ports: [
      ...storedPorts('input wire', entry),
      `output wire ${DATA} data`,
      ...['is_double', 'is_int_fp', 'shared'].map((name) => `output wire ${name}`),
    ],
    body: [
      'wire coded;',
      `assign {is_double, coded} = ${copies > 1 ? voted : 'state'};`,
      `assign shared = coded && !is_double && ${slice('robust', below, MARKER_BITS)} == ${binary(MARKER, MARKER_BITS)};`,
      'assign is_int_fp = coded && !shared;',
      '',
      listed(`wire ${DATA} words = {`, parts, '};'),
      `wire ${DATA} doubles;`,
      ...interleaving((inWord, inDouble) => `doubles[${inDouble}] = words[${inWord}]`),
      `wire ${vector(used)} gathered = {${slice('robust', robust - 1, used - below)}, ${slice('robust', 0, below)}};`,
      `wire ${vector(prefix)} prefix = ${slice('gathered', LANES * low, prefix)};`,
      listed(`wire ${DATA} spread = {`, spread, '};'),
      'assign data = shared ? spread : is_double ? doubles : words;',
    ],
    isKept: true,
  });
}

function testbench(stem: string, entry: Entry): string {
  const { robust, prefix, copies } = entry;
  const widths = widthsOf(entry);
  const mask = (ones: number, width: number): string => `{${(LANES * WORD) / width}{~({${width}{1'b1}} >> ${ones})}}`;
  const round = [
    `data = ${randomBits(LANES * WORD)};`,
    '{is_double, is_int_fp, alike} = $random;',
    `if (alike) data = {${LANES}{data${vector(WORD)}}} ^ data & ~${mask(prefix, WORD)};`,
    'if (is_int_fp) data[30:28] = 0;',
    '{plain_flips, state_flips} = 0;',
    '#1 check(back == data && flags == {is_double, is_int_fp}, "an entry comes back");',
    'check(!alike || shared == (!is_double && !is_int_fp), "alike words are shared");',
    `plain_flips = ${randomBits(widths.plain)};`,
    ...(copies > 1 ? [`state_flips = 1 << {$random} % ${widths.state};`] : []),
    `#1 check(((back ^ data) & (is_double ? ${mask(2 * robust, 2 * WORD)} : ${mask(robust, WORD)})) == 0, "the top bits survive");`,
    'check(flags == {is_double, is_int_fp} && (!shared || back == data), "the flags and a shared entry survive");',
  ];
  return testbenchText(
    stem,
    [
      `reg ${DATA} data;`,
      'reg is_double, is_int_fp, alike;',
      `reg ${vector(widths.plain)} plain_flips;`,
      `reg ${vector(widths.state)} state_flips;`,
      ...storedPorts('wire', entry).map((net) => `${net};`),
      `wire ${DATA} back;`,
      'wire [1:0] flags;',
      'wire shared;',
      instanceLine(`${stem}_encode`, 'encode', ['data', 'is_double', 'is_int_fp', ...Object.keys(widths)]),
      instanceLine(`${stem}_decode`, 'decode', ['robust', 'shared'], {
        ...{ plain: 'plain ^ plain_flips', state: 'state ^ state_flips' },
        ...{ data: 'back', is_double: 'flags[1]', is_int_fp: 'flags[0]' },
      }),
    ],
    [`repeat (${ROUNDS}) begin`, ...indented(round), 'end'],
  );
}
