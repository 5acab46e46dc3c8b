import { quoted, wordSet } from '../../formats/words.ts';
import { closing, NotUnderstood, spell, splitAt, type Tokens } from './tokens.ts';

export const SAMPLED = wordSet('$past $rose $fell $stable $changed');
const COMBINATIONAL = wordSet('$sampled $onehot $onehot0 $isunknown');
const MOST_REGISTERS = 5000;
const DEEPEST = 100;

export interface Expression {
  readonly text: string;
  /** How many cycles it looks back. */
  readonly history: number;
}

/** The Verilog of one monitor, in the dialect that both of Yosys's readers take. All its registers start at 0. */
export class Circuit {
  private readonly declarations: string[] = [];
  private readonly statements: string[] = [];
  private registers = 0;

  constructor(
    private readonly prefix: string,
    private readonly clock: string | undefined,
    private readonly valueOf: (tokens: Tokens) => number,
  ) {}

  get text(): string {
    return [...this.declarations, ...this.statements].map((line) => `\n${line}`).join('');
  }

  /** Without a value, it is driven later. */
  wire(value?: string): string {
    const name = `${this.prefix}${this.declarations.length}`;
    this.declarations.push(`wire ${name};`);
    if (value !== undefined) this.drive(name, value);
    return name;
  }

  drive(wire: string, value: string): void {
    this.statements.push(`assign ${wire} = ${value};`);
  }

  register(next: string, suffix = String(this.declarations.length), type = ''): string {
    if (this.clock === undefined) throw new NotUnderstood('it looks at other cycles, but has no clock');
    if (++this.registers > MOST_REGISTERS) throw new NotUnderstood(`it needs over ${MOST_REGISTERS} registers`);
    const name = this.prefix + suffix;
    this.declarations.push(`reg ${type} ${name} = 0;`);
    this.statements.push(`always @(${this.clock}) ${name} <= ${next};`);
    return name;
  }

  /** It is 1 from that cycle on. */
  after(cycles: number): string {
    let net = "1'b1";
    for (let cycle = 0; cycle < cycles; cycle++) net = this.register(net);
    return net;
  }

  /** Spells an expression without the system functions of assertions. */
  expression(tokens: Tokens, depth = 0): Expression {
    if (depth > DEEPEST) throw new NotUnderstood('it is nested too deeply');
    let [text, history] = ['', 0];
    for (let at = 0; at < tokens.length; at++) {
      const word = tokens[at].text;
      if (!SAMPLED.has(word) && !COMBINATIONAL.has(word)) {
        text += /^[\w$]+$/.test(word) && tokens[at + 1]?.text === "'" ? word : `${word} `;
        if (word === "'") text = text.trimEnd();
        continue;
      }
      const end = closing(tokens, at + 1);
      const call = this.call(word, splitAt(tokens.slice(at + 2, end), ','), depth);
      [text, history, at] = [`${text}(${call.text}) `, Math.max(history, call.history), end];
    }
    return { text, history };
  }

  private call(name: string, [operand, ...more]: readonly Tokens[], depth: number): Expression {
    if (more.length > Number(name === '$past'))
      throw new NotUnderstood(`${quoted(name)} with a gate or a clock of its own is not read`);
    const { text, history } = this.expression(operand, depth + 1);
    const now = `(${text})`;
    const atMostOne = `~|($unsigned${now} & ($unsigned${now} - 1'b1))`;
    if (name === '$sampled') return { text, history };
    if (name === '$isunknown') return { text: "1'b0", history };
    if (name.startsWith('$onehot'))
      return { text: name === '$onehot' ? `(${atMostOne}) && |${now}` : atMostOne, history };
    const cycles = more.length > 0 && spell(more[0]) !== '' ? this.valueOf(more[0]) : 1;
    const isEdge = name === '$rose' || name === '$fell';
    let old = now;
    for (let cycle = 0; cycle < cycles; cycle++)
      old = isEdge ? this.register(old) : this.register(old, undefined, `signed [$bits${now}-1:0]`);
    const lowest = isEdge ? this.wire(now) : '';
    const meanings: Record<string, string> = {
      // The choice is signed only if the operand is.
      $past: `1'b1 ? ${old} : ${now}`,
      $rose: `${lowest} && !${old}`,
      $fell: `!${lowest} && ${old}`,
      $stable: `$unsigned(${old}) == $unsigned${now}`,
      $changed: `$unsigned(${old}) != $unsigned${now}`,
    };
    return { text: meanings[name], history: history + cycles };
  }
}
