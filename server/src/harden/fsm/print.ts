import { indented } from '../text/layout.ts';
import { type Item, outwards, routineOf } from '../../verilog/code/items.ts';
import type { Assignment } from '../../verilog/code/module-code.ts';
import { KEEP_PROCESS } from '../../verilog/keep.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import { variableLines } from './definitions.ts';
import type { Slice } from './slice.ts';

const FULL_CASE = '/* synopsys full_case */';

/** The items that a slice keeps, laid out afresh. Generate blocks around the machine are left out, and their contents stay. */
export function printItems(slice: Slice): string[] {
  return new Printer(slice).items(slice.subject.code.root.children, true);
}

/** `head` and one statement, on one line if that is short. */
export function headed(head: string, body: readonly string[]): string[] {
  if (body.length === 0) return [`${head} ;`];
  const isShort = body.length === 1 && !body[0].includes('\n') && head.length + body[0].length < 90;
  return isShort || /^begin\b/.test(body[0]) ? [`${head} ${body[0]}`, ...body.slice(1)] : [head, ...indented(body)];
}

function block(statements: readonly string[], label = ''): string[] {
  return [`begin${label && ` : ${label}`}`, ...indented(statements), 'end'];
}

class Printer {
  private readonly aroundHome: ReadonlySet<Item>;
  private readonly clockedParts: ReadonlySet<Item>;

  constructor(private readonly slice: Slice) {
    const { subject, variation } = slice;
    this.aroundHome = new Set(outwards(subject.home));
    this.clockedParts = new Set(variation ? subject.blocks.map((own) => subject.clockedPart(own)) : []);
  }

  items(items: readonly Item[], isSpaced = false): string[] {
    const parts = items.map((item) => this.item(item)).filter((lines) => lines.length > 0);
    return parts.flatMap((lines, at) =>
      isSpaced && at > 0 && lines.length + parts[at - 1].length > 2 ? ['', ...lines] : lines,
    );
  }

  private item(item: Item): string[] {
    if (this.aroundHome.has(item)) {
      const isChoice = item.kind === 'if' || item.kind === 'case';
      return this.items(isChoice ? item.children.filter((child) => this.aroundHome.has(child)) : item.children, true);
    }
    const lines = this.slice.isKept(item) ? this.kept(item) : [];
    if (!this.clockedParts.has(item)) return lines;
    const { first = [], last = [] } = this.slice.variation?.around(item, this.slice) ?? {};
    if (first.length + last.length === 0) return lines;
    const inside = lines[0] === 'begin' ? lines.slice(1, -1).map((line) => line.slice(1)) : lines;
    return block([...first, ...inside, ...last]);
  }

  private kept(item: Item): string[] {
    const { slice } = this;
    const { code } = slice.subject;
    const head = (): string => slice.quote(this.trimmed(item.head ?? item));
    switch (item.kind) {
      case 'region':
        return this.items(item.children, true);
      case 'block':
        return this.block(item);
      case 'if':
        return this.generated(item, this.branches(item));
      case 'case':
        return this.generated(item, this.arms(item));
      case 'loop':
        return this.generated(item, headed(head(), this.item(item.children[0])));
      case 'always': {
        const keyword = /always\w*/.exec(code.textOf(item.node))?.[0] ?? 'always';
        const opening = code.isClocked(item)
          ? KEEP_PROCESS.before + slice.quote(this.trimmed({ start: item.node.start, end: item.children[0].start }))
          : `${keyword}${keyword === 'always' ? ' @*' : ''}`;
        return headed(opening, this.item(item.children[0]));
      }
      case 'initial': {
        const body = this.item(item.children[0]);
        return body.length > 0 ? headed('initial', body) : [];
      }
      case 'task': {
        const statements = item.children.filter(({ node }) => !node.type.endsWith('_declaration'));
        const opening = slice.quote(this.trimmed({ start: item.node.start, end: statements[0].start }));
        return [opening, ...indented(this.items(statements)), 'endtask'];
      }
      default:
        return this.leaf(item);
    }
  }

  private leaf(item: Item): string[] {
    const { slice } = this;
    const { own, variation } = slice;
    const isTracked = ({ targets }: Assignment): boolean =>
      targets.some(({ declared }) => variation?.tracked.has(declared));
    const all = slice.subject.code.assignments.filter((assignment) => assignment.item === item);
    const wanted = all.filter(
      (assignment) => isTracked(assignment) || assignment.targets.some(({ declared }) => own.has(declared)),
    );
    if (all.length === 0 || item.node.type === 'gate_instantiation') return [slice.quote(item.node)];
    return wanted.flatMap((assignment) => {
      const text = isTracked(assignment) ? variation?.assignment(assignment, slice) : slice.quote(assignment.node);
      return text === undefined ? [] : [`${routineOf(item) ? '' : 'assign '}${text};`];
    });
  }

  private block(item: Item): string[] {
    const { slice } = this;
    const { code } = slice.subject;
    const parts = item.children.map((child) => this.item(child)).filter((lines) => lines.length > 0);
    const locals = [...slice.own].filter(({ scope }) => scope.start === item.node.start);
    const constants = item.children.filter(({ node }) => /^(local_)?parameter_declaration$/.test(node.type));
    const declarations = [
      ...constants.map(({ node }) => `${slice.quote(node).replace(/;$/, '')};`),
      ...variableLines(slice, locals),
    ];
    const isNeeded = declarations.length > 0 || !routineOf(item);
    if (parts.length <= 1 && !isNeeded) return parts.flat();
    return block([...declarations, ...parts.flat()], isNeeded && item.head ? code.textOf(item.head) : '');
  }

  private branches({ head, children, node }: Item): string[] {
    const [whenTrue, whenFalse = []] = children.map((child) => this.item(child));
    if (whenTrue.length + whenFalse.length === 0) return [];
    const opening = `if (${this.slice.quote(head ?? node)})`;
    const hasElse = whenTrue.some((line) => /^(end )?else\b/.test(line));
    if (whenFalse.length === 0) return headed(opening, hasElse && whenTrue[0] !== 'begin' ? block(whenTrue) : whenTrue);
    // Without a block, an inner `if` would take the `else`.
    const isOpen = whenTrue.length === 0 || /^(if|for|while|repeat|foreach)\b/.test(whenTrue[0]);
    const first = headed(opening, isOpen ? block(whenTrue) : whenTrue);
    const second = /^if\b/.test(whenFalse[0])
      ? [`else ${whenFalse[0]}`, ...whenFalse.slice(1)]
      : headed('else', whenFalse);
    return first.at(-1) === 'end'
      ? [...first.slice(0, -1), `end ${second[0]}`, ...second.slice(1)]
      : [...first, ...second];
  }

  /** An arm with nothing left in it stays where it keeps a later one from running. */
  private arms(item: Item): string[] {
    const { slice } = this;
    const arms = item.children.map(({ head, children }) => ({ head, body: this.item(children[0]) }));
    const lastUsed = arms.findLastIndex(({ body }) => body.length > 0);
    if (lastUsed < 0) return [];
    const hasDefault = arms.some(({ head, body }) => !head && body.length > 0);
    const shown = arms.filter(({ head, body }, at) => body.length > 0 || (head && (hasDefault || at < lastUsed)));
    const lines = shown.flatMap(({ head, body }) => headed(`${head ? slice.quote(head) : 'default'}:`, body));
    const range = item.head ?? item;
    const pragma = slice.subject.code.textOf(range).includes(FULL_CASE) ? ` ${FULL_CASE}` : '';
    const text = [
      slice.quote(this.trimmed(range)) + pragma,
      ...indented([...lines, ...(shown.length < arms.length ? ['default: ;'] : [])]),
      'endcase',
    ];
    // Over an enum it was complete; the copy has a plain vector, and a default could undo `unique`.
    const isComplete = shown.length < arms.length || arms.some(({ head }) => !head);
    const lint = (state: string): string => `// verilator lint_${state} CASEINCOMPLETE`;
    return isComplete || !/^(unique|priority)\b/.test(text[0]) ? text : [lint('off'), ...text, lint('on')];
  }

  /** Verilog-2001 needs the keywords around the outermost generate construct. */
  private generated(item: Item, lines: string[]): string[] {
    const isOutermost = outwards(item)
      .slice(1)
      .every((outer) => outer.kind === 'region' || this.aroundHome.has(outer));
    return isOutermost && lines.length > 0 ? ['generate', ...indented(lines), 'endgenerate'] : lines;
  }

  /** Without the comments after it. */
  private trimmed(range: Range): Range {
    const text = this.slice.subject.code.text.slice(range.start, range.end);
    return {
      start: range.start,
      end: range.start + text.trimEnd().replace(/\s*\/\* synopsys full_case \*\/$/, '').length,
    };
  }
}
