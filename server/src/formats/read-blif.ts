import type { Draft, Pin, Storage } from '../netlist/draft.ts';
import { flatSize } from '../netlist/hierarchy.ts';
import { limitMessage } from '../netlist/limits.ts';
import { stemOf } from '../netlist/names.ts';
import { ReadError, Refusal } from '../netlist/problem.ts';
import { Role } from '../netlist/symbols.ts';
import { type Cover, CoverLowering } from './cover.ts';
import { linesOfWords, NetScope, quoted, syntaxError, type Word } from './words.ts';
import { addImpliedConstants, addYosysFlipFlop, loosenDeadAliases } from './yosys-blif.ts';
import { yosysFlipFlop } from './yosys-cells.ts';

const WORDS = /#[^\r\n]*|\\[ \t]*(?:\r\n?|\n)|[\r\n]|(?:[^\s#\\]|\\(?![ \t]*[\r\n]))+/g;

/** Timing, load and annotation commands, which say nothing about the logic. */
const IGNORED =
  /^\.(area|delay|wire|wire_load_slope|cycle|clock_event|latch_order|attr|param|cname|(default_)?(input_(arrival|drive)|output_(required|load)|max_input_load))$/;

interface Command {
  readonly keyword: Word;
  readonly words: readonly Word[];
  readonly rows: Word[][];
}

interface Model {
  readonly name: string;
  readonly commands: Command[];
  readonly symbols: Map<string, number>;
}

/** Unless `top` names one, the top is the first model that is no part of another. Yosys may write a part first. */
export function readBlif(draft: Draft, top?: string): void {
  const models = parseModels(draft);
  const parts = new Set(
    models.flatMap(({ commands }) =>
      commands.flatMap(({ keyword, words }) => (keyword.text === '.subckt' ? [words.at(0)?.text] : [])),
    ),
  );
  const model =
    top === undefined
      ? (models.find(({ name }) => !parts.has(name)) ?? models.at(0))
      : models.find(({ name }) => name === top);
  if (!model && top !== undefined) throw new Refusal(`there is no model ${quoted(top)}`);
  if (!model) return;
  draft.name = model.name;
  const byName = new Map(models.map((each) => [each.name, each]));
  const partsOf = ({ commands }: Model): { gates: number; inner: Model[] } => ({
    gates: commands.filter(({ keyword }) => keyword.text === '.names' || keyword.text === '.latch').length,
    inner: commands.flatMap(
      ({ keyword, words }) => (/^\.(subckt|gate)$/.test(keyword.text) && byName.get(words[0]?.text)) || [],
    ),
  });
  const first = model.commands.at(0);
  if (first) draft.checkRoomForGates(flatSize(model, partsOf, draft.limits.maxNesting), first.keyword);
  new BlifElaborator(draft, byName).instantiate(model, []);
  loosenDeadAliases(draft);
}

function parseModels(draft: Draft): Model[] {
  const models: Model[] = [];
  let model: Model | undefined;
  let inDontCares = false;
  for (const line of linesOfWords(draft, WORDS)) {
    const [keyword, ...words] = line;
    if (keyword.text === '.end') {
      model = undefined;
      continue;
    }
    if (keyword.text === '.model' || !model) {
      const name = keyword.text === '.model' ? words.at(0)?.text : undefined;
      models.push((model = { name: name ?? stemOf(draft.sources[0].path), commands: [], symbols: new Map() }));
      inDontCares = false;
    }
    inDontCares ||= keyword.text === '.exdc';
    if (inDontCares || keyword.text === '.model') continue;
    const last = model.commands.at(-1);
    if (keyword.text.startsWith('.')) model.commands.push({ keyword, words, rows: [] });
    else if (last?.keyword.text === '.names') last.rows.push(line);
    else throw syntaxError(`expected a command such as .names, found ${quoted(keyword.text)}`, keyword);
  }
  return models;
}

class BlifElaborator {
  private readonly covers: CoverLowering;

  constructor(
    private readonly draft: Draft,
    private readonly models: ReadonlyMap<string, Model>,
  ) {
    this.covers = new CoverLowering(draft);
  }

  instantiate(model: Model, path: readonly string[], outerNets?: ReadonlyMap<string, Pin>): void {
    const scope = new NetScope(this.draft, path.join('.'), model.symbols, outerNets);
    const inputs = new Set(portNames(model, '.inputs'));
    let instances = 0;
    for (const command of model.commands) {
      const { keyword, words } = command;
      switch (keyword.text) {
        case '.inputs':
        case '.outputs':
        case '.clock':
          for (const word of words) {
            const pins = [scope.pin(word, Role.Declaration)];
            if (outerNets || (keyword.text === '.clock' && inputs.has(word.text))) continue;
            this.draft.addPort({ name: word.text, direction: keyword.text === '.outputs' ? 'output' : 'input', pins });
          }
          break;
        case '.names':
          this.addNames(command, scope);
          break;
        case '.latch':
          this.addLatch(command, scope);
          break;
        case '.conn':
        case '.barbuf':
          if (words.length !== 2) throw syntaxError(`${keyword.text} takes two nets`, keyword);
          this.draft.drive(scope.pin(words[1], Role.Driver), 'wire', [scope.pin(words[0])]);
          break;
        case '.subckt':
        case '.gate':
          this.addInstance(command, scope, path, instances++);
          break;
        default:
          if (!IGNORED.test(keyword.text)) throw syntaxError(`unknown BLIF command ${quoted(keyword.text)}`, keyword);
      }
    }
    if (model.commands.length > 0) addImpliedConstants(this.draft, scope, model.commands[0].keyword);
  }

  private addNames({ keyword, words, rows }: Command, scope: NetScope): void {
    const output = words.at(-1);
    if (!output) throw syntaxError('.names needs an output', keyword);
    const inputs = words.slice(0, -1).map((word) => scope.pin(word));
    const cover = parseCover(rows, output, inputs.length);
    this.covers.drive(scope.pin(output, Role.Driver), inputs, cover);
  }

  private addLatch({ keyword, words }: Command, scope: NetScope): void {
    if (words.length < 2 || words.length > 5)
      throw syntaxError('expected .latch input output [type clock] [init]', keyword);
    const [input, output, type, control] = words;
    const init = words.length % 2 === 1 ? words[words.length - 1] : undefined;
    if (init && !/^[0-3]$/.test(init.text))
      throw syntaxError(`the initial value must be 0 to 3, not ${quoted(init.text)}`, init);
    let clock: Storage['clock'];
    if (words.length >= 4) {
      if (type.text !== 're' && type.text !== 'fe') {
        throw new ReadError(
          'unsupported',
          `${quoted(output.text)} must be edge-triggered (re or fe), not ${quoted(type.text)}`,
          type,
        );
      }
      if (control.text !== 'NIL') clock = { ...scope.pin(control), level: type.text === 're' ? 1 : 0 };
    }
    const value = init?.text === '0' ? 0 : init?.text === '1' ? 1 : undefined;
    this.draft.addFlipFlop(scope.pin(output, Role.Driver), scope.pin(input), { init: value, clock });
  }

  private addInstance({ keyword, words }: Command, scope: NetScope, path: readonly string[], index: number): void {
    const name = words.at(0);
    if (!name) throw syntaxError(`${keyword.text} needs a model`, keyword);
    const model = this.models.get(name.text);
    if (!model || model.commands.some((command) => command.keyword.text === '.blackbox'))
      return this.addCell(keyword, words, scope);
    const { limits } = this.draft;
    if (path.length >= limits.maxNesting) {
      throw new ReadError('limit', limitMessage(`the nesting of ${quoted(name.text)}`, 'maxNesting', limits), name);
    }
    this.draft.addNet(name.text); // Empty models must count towards the limit too.
    this.draft.checkRoomFor(words.length, name);
    const [inputs, outputs] = [portNames(model, '.inputs', '.clock'), portNames(model, '.outputs')];
    this.instantiate(model, [...path, `${name.text}_${index}`], connections(words, scope, inputs, outputs));
  }

  /** An instance of something that the file does not define. */
  private addCell(keyword: Word, words: readonly Word[], scope: NetScope): void {
    const [name] = words;
    const flipFlop = yosysFlipFlop(name.text);
    if (!flipFlop) {
      const advice = name.text.startsWith('$')
        ? "; in Yosys, run 'techmap; async2sync' before write_blif, and leave out -icells"
        : keyword.text === '.gate'
          ? '; write a netlist of library cells as Verilog, and give --liberty'
          : '';
      throw new ReadError(
        'unknown-module',
        `the model ${quoted(name.text)} is not defined in this file${advice}`,
        name,
      );
    }
    const pins = connections(words, scope, ['C', 'D', 'E', 'R'], ['Q']);
    addYosysFlipFlop(this.draft, this.covers, flipFlop, (formal) => {
      const pin = pins.get(formal);
      if (!pin)
        throw new ReadError('bad-connection', `the pin ${formal} of ${quoted(name.text)} is not connected`, name);
      return pin;
    });
  }
}

/** The net on each port, from the words of an instance. */
function connections(
  [name, ...pairs]: readonly Word[],
  scope: NetScope,
  inputs: readonly string[],
  outputs: readonly string[],
): Map<string, Pin> {
  const nets = new Map<string, Pin>();
  for (const word of pairs) {
    const split = word.text.indexOf('=');
    const formal = word.text.slice(0, Math.max(split, 0));
    if (!inputs.includes(formal) && !outputs.includes(formal)) {
      throw new ReadError('bad-connection', `${quoted(word.text)} names no port of ${quoted(name.text)}`, word);
    }
    const actual = { ...word, text: word.text.slice(split + 1), start: word.start + split + 1 };
    nets.set(formal, scope.pin(actual, inputs.includes(formal) ? Role.Use : Role.Driver));
  }
  return nets;
}

function portNames(model: Model, ...keywords: string[]): string[] {
  return model.commands.flatMap(({ keyword, words }) =>
    keywords.includes(keyword.text) ? words.map(({ text }) => text) : [],
  );
}

function parseCover(rows: readonly Word[][], output: Word, width: number): Cover {
  const texts = rows.map((row) => row.map(({ text }) => text).join(''));
  texts.forEach((text, index) => {
    if (text.length !== width + 1 || !/^[01-]*[01]$/.test(text)) {
      const message = `a row of ${quoted(output.text)} needs ${width} of 0, 1 and -, then 0 or 1; found ${quoted(text)}`;
      throw syntaxError(message, rows[index][0]);
    }
    if (text[width] !== texts[0][width]) {
      throw syntaxError(`the rows of ${quoted(output.text)} must all end in 0 or all in 1`, rows[index][0]);
    }
  });
  return { cubes: texts.map((text) => text.slice(0, width)), inverted: texts.at(0)?.[width] === '0' };
}
