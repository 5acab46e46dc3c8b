import type { Word } from '../../engines/aig/words.ts';
import type { Source, Span } from '../../netlist/source.ts';
import { type Item, outwards } from '../../verilog/code/items.ts';
import type { ModuleCode } from '../../verilog/code/module-code.ts';
import type { StateConstant, StateFlow } from '../../verilog/code/state-flow.ts';
import { dressed, isChoice } from '../../verilog/code/expressions.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { codeOf, type State, type Transition } from './machine.ts';

/** Finds the names and places that the text has for the states and transitions of a register. */
export class Places {
  private readonly byCode = new Map<Word, StateConstant[]>();

  constructor(
    private readonly code: ModuleCode,
    { constants }: StateFlow,
    width: number,
    private readonly sources: readonly Source[],
  ) {
    for (const constant of constants) {
      const word = codeOf(constant.value, width);
      this.byCode.set(word, [...this.constantsFor(word), constant]);
    }
  }

  get named(): Set<Word> {
    return new Set([...this.byCode.keys()].filter((word) => this.nameOf(word) !== undefined));
  }

  get hasBareValues(): boolean {
    return [...this.byCode.values()]
      .flat()
      .some((constant) => constant.role === 'assigned' && this.nameAt(constant) === undefined);
  }

  get assigned(): Word[] {
    return [...this.byCode].flatMap(([word, all]) => (all.some(({ role }) => role === 'assigned') ? [word] : []));
  }

  state(word: Word, fallback: Span): State {
    const place = this.handlersOf(word).at(0)?.constant ?? this.constantsFor(word).at(0);
    return { code: word, name: this.nameOf(word), span: place ? this.code.spanOf(place.node) : fallback };
  }

  transition(from: Word, to: Word): Transition {
    const { code } = this;
    for (const { body } of this.handlersOf(from)) {
      const isAssigned = ({ role, node }: StateConstant): boolean =>
        role !== 'compared' && isWithin(node, body) && code.itemAt(node).kind === 'leaf';
      const found = this.constantsFor(to).filter(isAssigned);
      const condition = found.length === 1 ? this.conditionOf(found[0], body) : undefined;
      if (found.length > 0) return { from, to, span: code.spanOf(found[0].node), condition };
    }
    return { from, to };
  }

  private constantsFor(word: Word): StateConstant[] {
    return this.byCode.get(word) ?? [];
  }

  private nameOf(word: Word): string | undefined {
    return this.constantsFor(word)
      .flatMap((constant) => this.nameAt(constant) ?? [])
      .at(0);
  }

  private nameAt({ named, node }: StateConstant): string | undefined {
    const { file, start, end } = this.code.spanOf(node);
    return named?.name ?? /^`([\w$]+)$/.exec(this.sources[file].text.slice(start, end))?.[1];
  }

  /** The arms and branches that run in a state, those that choose a next state first. */
  private handlersOf(word: Word): { constant: StateConstant; body: Item }[] {
    const assigned = [...this.byCode.values()].flat().filter(({ role }) => role !== 'compared');
    const choosesNext = (body: Item): number => Number(assigned.some(({ node }) => isWithin(node, body)));
    return this.constantsFor(word)
      .flatMap((constant) => {
        const { kind, head, children } = this.code.itemAt(constant.node);
        const isTest = (kind === 'arm' || kind === 'if') && head && isWithin(constant.node, head);
        return isTest && children.length > 0 ? [{ constant, body: children[0] }] : [];
      })
      .sort((a, b) => choosesNext(b.body) - choosesNext(a.body));
  }

  /** The tests around a constant that are met, and the innermost even if it is not. */
  private conditionOf({ node }: StateConstant, body: Item): string | undefined {
    const { code } = this;
    const tests: { condition: Range; isMet: boolean }[] = [];
    for (let choice = dressed(node).parent; choice && isChoice(choice); choice = dressed(choice).parent)
      tests.push({ condition: choice.children[0], isMet: isWithin(node, choice.children[1]) });
    for (const item of outwards(code.itemAt(node)))
      if (item.kind === 'if' && item.head && isWithin(item, body))
        tests.push({ condition: item.head, isMet: isWithin(node, item.children[0]) });
    const shown = tests.filter(({ isMet }, at) => isMet || at === 0).reverse();
    const words = shown.map(({ condition, isMet }) => {
      const text = code.textOf(condition).replace(/\s+/g, ' ');
      const operand = text.includes(' ') ? `(${text})` : text;
      if (!isMet) return /^![^ ]*$/.test(text) ? text.slice(1) : `!${operand}`;
      return shown.length > 1 && text.includes('|') ? operand : text;
    });
    return words.join(' && ') || undefined;
  }
}
