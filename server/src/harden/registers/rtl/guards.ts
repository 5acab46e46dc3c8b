import { NamePool } from '../../../netlist/names.ts';
import { CHECK_MARK, markText } from '../../../verilog/code/marks.ts';
import { checkBitLines, flipLines, locatorLines } from '../../../verilog/emit-code.ts';
import { plainName } from '../../../verilog/identifiers.ts';
import { KEEP_MODULE } from '../../../verilog/keep.ts';
import { appendItems } from '../../text/alarm-nets.ts';
import type { ModuleEditor } from '../../text/editor.ts';
import { indented, listed } from '../../text/layout.ts';
import { type Code, isPlainVote, type NamedCode } from '../codes.ts';

/** The nets of one decoder, in the user's module. */
export interface Wiring {
  readonly data: string;
  readonly checks: readonly string[];
  readonly valid?: string;
  readonly corrected?: string;
  readonly error?: string;
}

/** As an expression, and as the number that it is. */
export interface Width {
  readonly text: string;
  readonly bits: number;
}

interface ModuleText {
  readonly suffix: string;
  readonly comment: string;
  readonly header: string;
  readonly body: readonly string[];
}

/** A simulator shows no error in a word that is still X. */
const unlessUnknown = (bits: string, value: string): string =>
  `/* synthesis translate_off */ ^{${bits}} === 1'bx ? 0 : /* synthesis translate_on */\n\t${value}`;

/** The ports of a decoder that take the checks. */
export function checkPorts({ copies }: Code): string[] {
  return [['check'], ['copy'], ['copy_b', 'copy_c']][copies];
}

/** The modules and functions that the registers of one module share. */
export class Guards {
  private readonly names = new Map<string, string>();

  constructor(
    private readonly editor: ModuleEditor,
    private readonly code: Code,
    private readonly command: string,
  ) {}

  instance(name: string, width: Width, { data, checks, valid = "1'b1", corrected, error }: Wiring): string {
    const { code } = this;
    const connections = [
      ['data', data],
      ...checkPorts(code).map((port, at) => [port, checks[at]]),
      ['valid', isPlainVote(code) ? undefined : valid],
      ['corrected', corrected],
      ['error', error],
    ].flatMap(([port, net]) => (net === undefined ? [] : [`.${port}(${net})`]));
    const module = this.module(decoderText(code, width.bits));
    return listed(`${module}${code.ecc ? '' : ` #(.WIDTH(${width.text}))`} ${name} (`, connections, ');');
  }

  /** The value of each of `checkPorts` for some data. */
  encoded(data: string, width: number): string[] {
    const { ecc, copies } = this.code;
    if (copies > 0) return Array<string>(copies).fill(data);
    return [ecc ? `${this.encoder(ecc(width))}(${data})` : `^${data}`];
  }

  /** Goes before a write to the nth copy or check. It is an enable that is always on, but synthesis cannot see that. */
  ownEnable(copy: number): string {
    return `if (${this.hiddenOnes()}[${copy}]) `;
  }

  /** The same value. Yosys makes one flip-flop of equal top bits whatever is kept, unless it cannot see that they are. */
  withOwnTopBit(value: string, lowerBits: string): string {
    return `${value} ^ {!${this.hiddenOnes()}[0], {${lowerBits}{1'b0}}}`;
  }

  private hiddenOnes(): string {
    return this.once('enables', () => {
      const { editor } = this;
      const { root, module } = editor.code;
      const [name, instance] = [editor.claim('copy_enables'), editor.claim('u_copy_enables')];
      const comment = 'Ones that synthesis cannot see, so that it cannot merge flip-flops that they help to write.';
      const ones = this.module({
        suffix: 'ones',
        comment,
        header: '(output wire [1:0] ones)',
        body: ["assign ones = 2'b11;"],
      });
      editor.linesAfter(module.syntax.header.end, [`wire [1:0] ${name};`], editor.indentAt(root.children[0].start));
      appendItems(editor, root, ['', `${ones} ${instance} (.ones(${name}));`]);
      return name;
    });
  }

  private encoder(code: NamedCode): string {
    const { editor } = this;
    const wanted = `${code.name}_check`;
    return this.once(wanted, () => {
      const opening = (name: string): string => `function automatic [${code.checkBits - 1}:0] ${name};`;
      if (editor.code.textOf(editor.code.root).includes(opening(wanted))) return wanted;
      const [name, data] = [editor.claim(wanted), editor.claim('word')];
      const body = [
        `input [${code.columns.length - 1}:0] ${data};`,
        'begin',
        ...indented(checkBitLines(code, '', name, data)),
        'end',
      ];
      appendItems(editor, editor.code.root, ['', opening(name), ...indented(body), 'endfunction']);
      return name;
    });
  }

  /** One that an earlier edit has left serves again. */
  private module({ suffix, comment, header, body }: ModuleText): string {
    return this.once(suffix, () => {
      const { code, round } = this.editor;
      const wanted = plainName(`${code.module.syntax.name.text}_${suffix}`);
      const attributes = KEEP_MODULE.before.trimEnd().replace(' *)', `, ${markText([CHECK_MARK])} *)`);
      const own = round.sources[code.spanOf(code.root).file].text.replace(/\s+/g, ' ');
      if (own.includes(`${attributes} module ${wanted} `)) return wanted;
      const taken = round.sources.flatMap(({ text }) => text.match(new RegExp(`\\w+_${suffix}\\w*`, 'g')) ?? []);
      const name = new NamePool(taken).claim(wanted);
      const lines = [
        '',
        `// ${comment}`,
        `// Made by ${this.command}`,
        attributes,
        `module ${name} ${header}${KEEP_MODULE.after};`,
      ];
      this.editor.linesAfter(
        code.root.end,
        [...lines, ...indented(body), 'endmodule'],
        this.editor.indentAt(code.root.end - 1),
      );
      return name;
    });
  }

  private once(key: string, make: () => string): string {
    if (!this.names.has(key)) this.names.set(key, make());
    return this.names.get(key) as string;
  }
}

function decoderText(code: Code, width: number): ModuleText {
  const isFixed = code.type === 'ecc';
  const word = isFixed ? `[${width - 1}:0]` : '[WIDTH-1:0]';
  const check = code.copies > 0 ? `${word} ` : isFixed ? `[${code.rows(width).length - 1}:0] ` : '';
  const ports = [
    `input wire ${word} data`,
    `input wire ${check}${checkPorts(code).join(', ')}`,
    ...(isPlainVote(code) ? [] : ['input wire valid']),
    ...(code.corrects ? [`output wire ${word} corrected`] : []),
    ...(code.alarmAt ? ['output wire error'] : []),
  ];
  const header = `${isFixed ? '' : '#(parameter WIDTH = 1) '}(\n\t${ports.join(',\n\t')}\n)`;
  return {
    header,
    ...{ vote: voterText, compare: comparatorText, parity: parityText, ecc: eccText }[code.type](code, width),
  };
}

type Logic = Omit<ModuleText, 'header'>;

function voterText(code: Code): Logic {
  if (isPlainVote(code))
    return {
      suffix: 'voter',
      comment: 'The majority of three copies, bit by bit.',
      body: ['assign corrected = data & copy_b | data & copy_c | copy_b & copy_c;'],
    };
  const vote = [
    'wire [WIDTH-1:0] b_differs = data ^ copy_b;',
    'wire [WIDTH-1:0] c_differs = data ^ copy_c;',
    'assign corrected = data ^ (b_differs & c_differs & {WIDTH{valid}});',
  ];
  if (code.isSwitched)
    return {
      suffix: 'gated',
      comment:
        'Models a switchable hardened cell, which corrects an upset while valid is 1. Only a custom cell saves power.',
      body: vote,
    };
  return {
    suffix: 'checked_voter',
    comment: 'The majority of three copies, bit by bit, and whether they differ.',
    body: [
      ...vote,
      `assign error = ${unlessUnknown('b_differs, c_differs, valid', 'valid && |(b_differs | c_differs)')};`,
    ],
  };
}

function comparatorText(): Logic {
  return {
    suffix: 'comparator',
    comment: 'Says whether a word differs from its copy.',
    body: [`assign error = ${unlessUnknown('data, copy, valid', 'valid && data != copy')};`],
  };
}

function parityText(): Logic {
  return {
    suffix: 'parity',
    comment: 'Says whether a word has lost its even parity.',
    body: [
      'wire expected = ^data;',
      `assign error = ${unlessUnknown('data, check, valid', 'valid && check != expected')};`,
    ],
  };
}

function eccText({ alarmAt, ecc }: Code, width: number): Logic {
  const code = ecc?.(width) as NamedCode;
  const range = `[${code.checkBits - 1}:0]`;
  const [kind, isUnknown] =
    code.pairs > 0
      ? [
          `code: it corrects one wrong bit, or bits i and i + 1 of {check, data} for i up to ${code.pairs - 1}`,
          '!is_known',
        ]
      : [`Hsiao code: it corrects one wrong bit, and flags ${alarmAt === 1 ? 'one or two' : 'two'}`, '!(^syndrome)'];
  return {
    suffix: `${code.name}${alarmAt === 1 ? '_checked' : ''}`,
    comment: `A (${width + code.checkBits},${width}) ${kind}.`,
    body: [
      `wire ${range} expected;`,
      ...checkBitLines(code, 'assign ', 'expected', 'data'),
      `wire ${range} syndrome = ${unlessUnknown('data, check, valid', `(check ^ expected) & {${code.checkBits}{valid}}`)};`,
      ...(code.pairs > 0 ? locatorLines(code) : flipLines(code)),
      'assign corrected = data ^ flip;',
      `assign error = |syndrome${alarmAt === 1 ? '' : ` && ${isUnknown}`};`,
    ],
  };
}
