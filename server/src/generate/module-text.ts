import { commentLine } from '../formats/written.ts';
import { indented } from '../harden/text/layout.ts';
import { KEEP_MODULE, kept, NO_RULE } from '../verilog/keep.ts';

const COMMENT_WIDTH = 100;
/** Tools take a comment that starts so for a directive, and a user's name may. */
const DIRECTIVE = /^(verilator|synopsys|synthesis|pragma|cadence|ambit|altera|xilinx|exemplar)/i;

export interface Module {
  readonly name: string;
  readonly comment: string;
  /** As in `input wire [7:0] data`. */
  readonly ports: readonly string[];
  /** A tab is one step of indentation. */
  readonly body: readonly string[];
  /** Synthesis must not look through it. */
  readonly isKept?: boolean;
}

export function moduleText({ name, comment, ports, body, isKept }: Module): string {
  const header = ports.length > 0 ? `module ${name} (\n\t${ports.join(',\n\t')}\n)` : `module ${name}`;
  return [...commentLines(comment), kept(isKept ? KEEP_MODULE : NO_RULE, header), ...indented(body), 'endmodule']
    .join('\n')
    .replaceAll('\t', '  ');
}

/** A paragraph, wrapped. `lead` starts its first line, and the others line up after it. */
export function commentLines(text: string, lead = ''): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.length - 1;
    const isRisky = DIRECTIVE.test(word);
    if (last < 0) lines.push(isRisky && !lead ? `'${word}'` : word);
    else if (isRisky || lead.length + lines[last].length + word.length < COMMENT_WIDTH) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines.map((line, at) => commentLine('//', (at === 0 ? lead : ' '.repeat(lead.length)) + line));
}

/** The range of a vector, even of one bit, so that it can be indexed. */
export function vector(width: number): string {
  return `[${width - 1}:0]`;
}

export function binary(value: number | bigint, width: number): string {
  return `${width}'b${value.toString(2).padStart(width, '0')}`;
}

/** An expression with `width` random bits. An assignment drops the surplus. */
export function randomBits(width: number): string {
  return `{${Array<string>(Math.ceil(width / 32))
    .fill('$random')
    .join(', ')}}`;
}

/**
 * The module `<stem>_tb`. Its `steps` call `check(condition, "what")`, where X counts as false. It prints a FAIL line
 * for each of the first failures, and then one line that starts with PASS or FAIL.
 */
export function testbenchText(stem: string, declarations: readonly string[], steps: readonly string[]): string {
  return moduleText({
    name: `${stem}_tb`,
    comment: 'Checks the block by simulation. The last line that it prints starts with PASS or FAIL.',
    ports: [],
    body: [
      ...declarations,
      '',
      'integer checks = 0, failures = 0;',
      'task check(input holds, input [8*80-1:0] what);',
      '\tbegin',
      '\t\tchecks = checks + 1;',
      "\t\tif (holds !== 1'b1) begin",
      '\t\t\tfailures = failures + 1;',
      '\t\t\tif (failures <= 10) $display("FAIL at %0t: %0s", $time, what);',
      '\t\tend',
      '\tend',
      'endtask',
      '',
      'initial begin',
      ...indented(steps),
      '\tif (failures == 0 && checks > 0) $display("PASS: %0d checks", checks);',
      '\telse $display("FAIL: %0d of %0d checks", failures, checks);',
      '\t$finish;',
      'end',
    ],
  });
}
