import type { Draft, Pin } from '../netlist/draft.ts';
import { isConstant, Kind } from '../netlist/kind.ts';
import { stemOf } from '../netlist/names.ts';
import { attempt, ReadError } from '../netlist/problem.ts';
import { Role } from '../netlist/symbols.ts';
import { CoverLowering, coverOfTruthTable } from './cover.ts';
import { linesOfWords, NetScope, quoted, syntaxError, type Word } from './words.ts';

const WORDS = /#[^\r\n]*|[\r\n(),=]|[^\s(),=#]+/g;
const PUNCTUATION = /^[(),=]$/;
const MAX_LUT_INPUTS = 16;

const GATES = new Map<string, Kind>([
  ['AND', Kind.And],
  ['NAND', Kind.Nand],
  ['OR', Kind.Or],
  ['NOR', Kind.Nor],
  ['XOR', Kind.Xor],
  ['XNOR', Kind.Xnor],
  ['NXOR', Kind.Xnor],
  ['NOT', Kind.Not],
  ['INV', Kind.Not],
  ['BUF', Kind.Buf],
  ['BUFF', Kind.Buf],
  ['MUX', Kind.Mux],
  ['GND', Kind.Const0],
  ['VDD', Kind.Const1],
  ['DFF', Kind.FlipFlop],
  ['DFF0', Kind.FlipFlop],
  ['DFF1', Kind.FlipFlop],
  ['DFFRSE', Kind.FlipFlop],
]);

export function readBench(draft: Draft): void {
  draft.name = stemOf(draft.sources[0].path);
  const reader = new BenchReader(draft);
  for (const statement of statements(linesOfWords(draft, WORDS))) {
    const problem = attempt(() => reader.read(statement));
    if (problem?.code === 'limit') throw new ReadError(problem.code, problem.message, problem.span);
    if (problem) draft.report(problem.code, problem.message, problem.span);
  }
  reader.tieImpliedConstants();
}

/** A statement ends with its line, unless the next line goes on with an open list of pins. */
function* statements(lines: Iterable<Word[]>): Generator<Word[]> {
  let open: Word[] | undefined;
  for (const line of lines) {
    if (open && !line.some(({ text }) => text === '=' || text === '(')) {
      for (const word of line) open.push(word);
    } else {
      if (open) yield open;
      open = line;
    }
    if (line.some(({ text }) => text === ')') || !open.some(({ text }) => text === '(')) {
      yield open;
      open = undefined;
    }
  }
  if (open) yield open;
}

class BenchReader {
  private readonly scope: NetScope;
  private readonly covers: CoverLowering;
  private readonly ties = new Map<Pin, Kind>();

  constructor(private readonly draft: Draft) {
    this.scope = new NetScope(draft);
    this.covers = new CoverLowering(draft);
  }

  read(words: readonly Word[]): void {
    const [first] = words;
    const direction = first.text.toLowerCase();
    if (words.at(1)?.text === '=') {
      this.readGate(words);
    } else if (direction === 'input' || direction === 'output') {
      const names = argumentsFrom(words, 1);
      if (names.length === 0) throw syntaxError(`${quoted(first.text)} needs a name in parentheses`, first);
      for (const name of names) {
        this.draft.addPort({ name: name.text, direction, pins: [this.scope.pin(name, Role.Declaration)] });
      }
    } else {
      throw syntaxError(`expected INPUT(net), OUTPUT(net) or net = GATE(...), found ${quoted(first.text)}`, first);
    }
  }

  /** ABC uses `gnd` and `vdd` as pins without defining them. */
  tieImpliedConstants(): void {
    for (const [pin, kind] of this.ties) if (!this.draft.drivers[pin.net]) this.draft.drive(pin, kind, []);
  }

  private readGate(words: readonly Word[]): void {
    const name = nameAt(words, 0, 'a net name');
    const target = this.scope.pin(name, Role.Driver);
    const type = nameAt(words, 2, 'a gate type');
    this.scope.pin({ ...type, text: name.text }, Role.Label);
    const keyword = type.text.toUpperCase();
    if (keyword === 'LUT') {
      this.readLut(target, words);
      return;
    }
    const kind = GATES.get(keyword);
    if (kind === undefined) {
      const known = 'AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, MUX, LUT, DFF, gnd and vdd';
      throw new ReadError('unknown-gate', `unknown gate type ${quoted(type.text)}; BENCH has ${known}`, type);
    }
    const names = argumentsFrom(words, 3);
    checkPinCount(kind, type, names.length);
    if (kind === Kind.FlipFlop) {
      const control = names.slice(1).find(({ text }) => text.toLowerCase() !== 'gnd');
      if (control)
        throw new ReadError(
          'unsupported',
          `the control pins of DFFRSE must be gnd, not ${quoted(control.text)}`,
          control,
        );
      this.draft.addFlipFlop(target, this.use(names[0]), { init: keyword === 'DFF1' ? 1 : 0 });
      return;
    }
    if (kind === Kind.Mux) {
      this.draft.assume(
        'MUX(s, a, b) is read as s ? a : b, as in ABC; older tools select on the last pin',
        type,
        'mux-order',
      );
    }
    this.draft.drive(
      target,
      kind,
      names.map((word) => this.use(word)),
    );
  }

  private readLut(target: Pin, words: readonly Word[]): void {
    const table = nameAt(words, 3, 'a truth table');
    if (!/^0x[\da-f]+$/i.test(table.text))
      throw syntaxError(`expected a truth table such as 0x8, found ${quoted(table.text)}`, table);
    const pins = argumentsFrom(words, 4).map((word) => this.use(word));
    if (pins.length > MAX_LUT_INPUTS)
      throw new ReadError('bad-connection', `a LUT has at most ${MAX_LUT_INPUTS} inputs`, table);
    const bits = BigInt(table.text);
    // A hex digit holds four rows, so a LUT of under two inputs may repeat its table.
    if (bits >> BigInt(Math.max(4, 2 ** pins.length)) !== 0n) {
      throw new ReadError(
        'bad-connection',
        `the truth table ${quoted(table.text)} is too long for ${pins.length} inputs`,
        table,
      );
    }
    this.covers.drive(target, pins, coverOfTruthTable(BigInt.asUintN(2 ** pins.length, bits), pins.length));
  }

  private use(word: Word): Pin {
    const pin = this.scope.pin(word);
    const tie = word.text.length === 3 ? GATES.get(word.text.toUpperCase()) : undefined;
    if (tie !== undefined && isConstant(tie)) this.ties.set(pin, tie);
    return pin;
  }
}

function checkPinCount(kind: Kind, type: Word, count: number): void {
  let wanted: number | undefined;
  if (isConstant(kind)) wanted = 0;
  else if (kind === Kind.Mux) wanted = 3;
  else if (type.text.toUpperCase() === 'DFFRSE') wanted = 5;
  else if (kind === Kind.Buf || kind === Kind.Not || kind === Kind.FlipFlop) wanted = 1;
  if (wanted === undefined ? count > 0 : count === wanted) return;
  const needs = wanted === undefined ? 'at least 1 input' : `${wanted} input${wanted === 1 ? '' : 's'}`;
  throw new ReadError('bad-connection', `${quoted(type.text)} takes ${needs}, not ${count}`, type);
}

function nameAt(words: readonly Word[], index: number, what: string): Word {
  const word = words.at(index);
  if (!word || PUNCTUATION.test(word.text)) throw expected(words, index, what);
  return word;
}

/** The names of `(a, b, c)`, which must end the statement. */
function argumentsFrom(words: readonly Word[], open: number): Word[] {
  if (open === words.length) return [];
  if (words[open].text !== '(') throw expected(words, open, "'('");
  const names: Word[] = [];
  let at = open + 1;
  while (words.at(at)?.text !== ')') {
    if (names.length > 0 && words.at(at++)?.text !== ',') throw expected(words, at - 1, "',' or ')'");
    names.push(nameAt(words, at++, 'a net name'));
  }
  if (at + 1 < words.length) throw expected(words, at + 1, 'the end of the line');
  return names;
}

function expected(words: readonly Word[], index: number, what: string): ReadError {
  const [before, found] = [words[Math.max(index - 1, 0)], words.at(index)];
  if (!found) return syntaxError(`expected ${what} after ${quoted(before.text)}`, before);
  return syntaxError(`expected ${what}, found ${quoted(found.text)}`, found);
}
