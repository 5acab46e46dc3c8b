import { codeOf, type Machine } from '../../analysis/machines/machine.ts';
import type { Word } from '../../engines/aig/words.ts';
import type { Span } from '../../netlist/source.ts';
import type { NamedConstant } from '../../verilog/code/constants.ts';
import { declarationIn, isVector, shapeOf } from '../../verilog/code/declarations.ts';
import { type Item, outwards } from '../../verilog/code/items.ts';
import type { StateConstant } from '../../verilog/code/state-flow.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import type { ModuleInUnit } from '../../verilog/rtl/outline.ts';
import { childOf, isIdentifier, isWithin, type SyntaxNode } from '../../verilog/rtl/tree.ts';
import { after } from '../rtl/rewrite.ts';
import { isolate } from '../text/declare.ts';
import { listed } from '../text/layout.ts';
import { literal, type Subject } from './subject.ts';

/** Gives each state a bit of its own, and says what the machine then is. */
export function recodeOneHot(subject: Subject): Machine {
  return new Recoder(subject).run();
}

/** The constants of one enum, or of one `parameter` statement. */
interface Family {
  readonly node: SyntaxNode;
  readonly owner: ModuleInUnit;
  readonly members: readonly NamedConstant[];
}

/** A constant that only this machine uses gets its new value where it is defined. Any other is replaced where it is used. */
class Recoder {
  private readonly sites: readonly StateConstant[];
  private readonly families: readonly Family[];
  private readonly codes: readonly Word[];
  private readonly range: string;

  constructor(private readonly subject: Subject) {
    const { flow, machine, editor } = subject;
    this.sites = flow.constants;
    const named = this.sites.flatMap((site) => site.named ?? []);
    this.families = Array.from(new Set(named.map(({ node }) => node.parent as SyntaxNode)), (node): Family => {
      const members = [...editor.constants.named.values()].filter((constant) => constant.node.parent === node);
      const isShared = node.type !== 'data_type' && !childOf(node.parent, 'data_type_or_implicit');
      return {
        node,
        owner: members[0].owner,
        members: isShared ? members.filter((member) => named.includes(member)) : members,
      };
    }).filter((family) => this.isOwn(family));
    const values = [
      ...this.sites.map(({ value }) => value),
      ...this.families.flatMap(({ members }) => members.map((member) => this.valueOf(member))),
    ];
    this.codes = [
      ...new Set([...machine.states.map(({ code }) => code), ...values.map((value) => this.wordOf(value))]),
    ].sort();
    this.range = `[${this.codes.length - 1}:0]`;
  }

  run(): Machine {
    const { machine, flow, editor } = this.subject;
    for (const family of this.families) this.redefine(family);
    const lastLabels = this.lastLabelsOfFullCases();
    for (const labels of lastLabels)
      editor.replace(labels, `default /* ${editor.quote(labels).replace(/\s*(\/\/.*|\/\*[^]*?\*\/|\s)\s*/g, ' ')} */`);
    this.replaceUses(lastLabels);
    this.retypeVariables();
    for (const unknown of flow.unknowns)
      if (!/^'b?x$/i.test(editor.code.textOf(unknown))) editor.replace(unknown, `${this.codes.length}'bx`);
    const { code, initial } = machine.start;
    // A two-state type starts at 0, which is no one-hot code.
    const implied = this.subject.impliedStart;
    const member = this.families
      .flatMap(({ members }) => members)
      .find((own) => this.wordOf(this.valueOf(own)) === implied);
    if (implied)
      editor.insert(after(this.subject.state.places[0].end, ` = ${member?.name ?? literal(this.hot(implied))}`));
    return {
      ...machine,
      widths: [this.codes.length],
      companions: [...flow.holders].flatMap(({ name }) =>
        name !== machine.register && this.subject.isStored(name) ? [name] : [],
      ),
      states: machine.states.map((state) => ({ ...state, code: this.hot(state.code) })),
      start: { ...machine.start, code: code && this.hot(code), initial: initial && this.hot(initial) },
    };
  }

  /** A `case` that lists every code has no default. With more codes it needs one, or synthesis would add latches. */
  private lastLabelsOfFullCases(): Range[] {
    const { code, machine } = this.subject;
    const listedIn = new Map<Item, Set<bigint>>();
    for (const { node, value } of this.sites) {
      const { kind, head, parent } = code.itemAt(node);
      if (kind === 'arm' && head && parent && isWithin(node, head))
        listedIn.set(parent, (listedIn.get(parent) ?? new Set<bigint>()).add(value));
    }
    return [...listedIn].flatMap(([{ children }, values]) =>
      values.size === 2 ** machine.widths[0] && children.every(({ head }) => head) ? (children.at(-1)?.head ?? []) : [],
    );
  }

  private hot(code: Word): Word {
    return codeOf(1n << BigInt(this.codes.indexOf(code)), this.codes.length);
  }

  private wordOf(value: bigint): Word {
    return codeOf(value, this.subject.machine.widths[0]);
  }

  private literalFor(value: bigint): string {
    return literal(this.hot(this.wordOf(value)));
  }

  private valueOf(constant: NamedConstant): bigint {
    return this.subject.editor.constants.valueOf(constant)?.number ?? 0n;
  }

  /** Whether nothing else in the design names its members, or its type. */
  private isOwn({ node, owner, members }: Family): boolean {
    const { code, editor, flow } = this.subject;
    const typedef = node.parent?.type === 'type_declaration' ? node.parent : undefined;
    const typeName = typedef?.children.findLast(isIdentifier);
    const names = [
      ...members.map(({ name }) => name),
      ...(typeName ? [owner.unit.expanded.text.slice(typeName.start, typeName.end)] : []),
    ];
    const pattern = new RegExp(
      `(?<![\\w$'])(${names.map((name) => name.replace(/\W/g, '\\$&')).join('|')})(?![\\w$])`,
      'g',
    );
    const declarations = [...flow.holders].map((holder) => declarationIn(code, holder));
    const isOnlyOurs = declarations.every(({ declarators }) =>
      declarators.every(({ start }) => [...flow.holders].some(({ places }) => places.at(-1)?.start === start)),
    );
    const expected: Range[] = [
      ...this.sites.map((site) => site.node),
      ...(isOnlyOurs ? declarations.map(({ prefix }) => prefix) : []),
      ...Array.from(flow.functions, ({ body, name }) => ({ start: body.start, end: name.start })),
    ];
    const isLocal = owner.unit === code.module.unit && isWithin(node, code.root);
    const readers = isLocal ? [code.module] : [...editor.round.modules.values()];
    const isSet = ({ name }: NamedConstant): boolean =>
      code.module.syntax.parameters.some((parameter) => parameter.name.text === name) &&
      [...editor.round.modules.values()].some(({ syntax }) =>
        syntax.instances.some(
          ({ module, parameters }) =>
            module.text === this.subject.machine.module && parameters.some((given) => given?.text === name),
        ),
      );
    const isExpected = ({ unit }: ModuleInUnit, use: Range): boolean =>
      (unit === owner.unit && isWithin(use, typedef ?? node)) ||
      (unit === code.module.unit && expected.some((range) => isWithin(use, range)));
    return (
      members.every((member) => editor.constants.valueOf(member) && !isSet(member)) &&
      readers.every((reader) =>
        [...reader.unit.expanded.text.slice(reader.syntax.start, reader.syntax.end).matchAll(pattern)].every(
          ({ 0: word, index }) =>
            isExpected(reader, { start: reader.syntax.start + index, end: reader.syntax.start + index + word.length }),
        ),
      )
    );
  }

  private redefine({ node, owner, members }: Family): void {
    const { expanded } = owner.unit;
    const change = (range: Range, text: string): void => {
      const span = expanded.spanOf(range.end > range.start ? range : { start: range.start - 1, end: range.end });
      this.subject.editor.round.change(range.end > range.start ? span : { ...span, start: span.end }, text);
    };
    const isEnum = node.type === 'data_type';
    const type = isEnum ? childOf(node, 'enum_base_type') : childOf(node.parent, 'data_type_or_implicit');
    const keyword = type && /^(logic|reg|bit)\b/.exec(expanded.text.slice(type.start, type.end))?.[0];
    const opening = expanded.text.indexOf('enum', node.start) + 'enum'.length;
    if (type) change(type, `${keyword ?? (isEnum ? 'logic' : '')} ${this.range}`.trim());
    else if (isEnum) change({ start: opening, end: opening }, ` logic ${this.range}`);
    for (const member of members) {
      const given = member.node.children.find((child) => child.type.endsWith('expression'));
      const value = this.literalFor(this.valueOf(member));
      change(given ?? { start: member.node.end, end: member.node.end }, given ? value : ` = ${value}`);
    }
  }

  private replaceUses(gone: readonly Range[]): void {
    const { editor, code, flow, machine } = this.subject;
    const { sources } = editor.round;
    const others = this.sites.filter(
      ({ named }) => !this.families.some(({ members }) => named && members.includes(named)),
    );
    const macroAt = ({ node }: StateConstant): string | undefined => /^`([\w$]+)$/.exec(editor.sourceOf(node))?.[1];
    const fresh = new Map<string, { name: string; value: string }>();
    const redefined = new Set<string>();
    for (const site of others) {
      const [macro, value] = [macroAt(site), this.literalFor(site.value)];
      const old = macro ?? site.named?.name;
      const everywhere = sources.flatMap(
        ({ text }) => text.match(new RegExp(`\`${macro?.replaceAll('$', '\\$')}(?![\\w$])`, 'g')) ?? [],
      );
      const body =
        macro && everywhere.length === others.filter((other) => macroAt(other) === macro).length
          ? this.bodyOf(macro)
          : undefined;
      if (macro && body) {
        if (!redefined.has(macro)) editor.round.change(body, value);
        redefined.add(macro);
        continue;
      }
      if (gone.some((range) => isWithin(site.node, range))) continue;
      if (old !== undefined && !fresh.has(old))
        fresh.set(old, { name: editor.claim(`${old}_${/[a-z]/.test(old) ? 'hot' : 'HOT'}`), value });
      editor.replace(site.node, old === undefined ? value : (fresh.get(old)?.name as string));
    }
    if (fresh.size === 0) return;
    const first = Math.min(
      ...[...flow.holders].map(({ places }) => places[0].start),
      ...others.map(({ node }) => node.start),
    );
    const item =
      outwards(code.itemAt({ start: first, end: first })).findLast(({ kind }) => kind !== 'module') ??
      code.root.children[0];
    const values = [...fresh.values()]
      .sort((a, b) => a.value.localeCompare(b.value))
      .map(({ name, value }) => `${name} = ${value}`);
    editor.precede(item, [
      `// The one-hot codes of ${identifier(machine.register)}.`,
      listed(`localparam ${this.range} `, values, ';'),
    ]);
  }

  private bodyOf(macro: string): Span | undefined {
    const definition = new RegExp(
      `(\`define[ \\t]+${macro.replaceAll('$', '\\$')}[ \\t]+)([^\\r\\n]*?)[ \\t]*(?=//|/\\*|[\\r\\n]|$)`,
      'g',
    );
    const bodies = this.subject.editor.round.sources.flatMap(({ text }, file) =>
      Array.from(text.matchAll(definition), ({ 1: lead, 2: body, index }) => ({
        file,
        start: index + lead.length,
        end: index + lead.length + body.length,
      })),
    );
    return bodies.length === 1 ? bodies[0] : undefined;
  }

  private retypeVariables(): void {
    const { editor, code, flow } = this.subject;
    const enums = this.families.filter(({ node }) => node.type === 'data_type');
    const retyped = (prefix: string, keyword: string): string | undefined => {
      const shape = shapeOf(prefix);
      if (!isVector(shape) && enums.length > 0) return undefined;
      const words = /^(?:(?:input|output|var|wire|reg|logic|bit)\b\s*)*/.exec(prefix)?.[0].trim() ?? '';
      return `${words || (isVector(shape) ? keyword : 'logic')} ${this.range}`.trim();
    };
    const declarations = [...flow.holders].map((holder) => declarationIn(code, holder));
    for (const declaration of declarations) {
      const { prefix, declarators, index } = declaration;
      const text = retyped(editor.quote(prefix), 'reg');
      const together = declarations.filter((other) => other.prefix.start === prefix.start);
      if (text === undefined) continue;
      if (together.length < declarators.length)
        isolate(
          editor,
          declaration,
          text,
          '',
          together.map((other) => other.index),
        );
      else if (index === 0)
        editor.replace({ start: prefix.start, end: prefix.start + code.textOf(prefix).length }, text);
    }
    for (const { body, name } of flow.functions) {
      const type = { start: body.start, end: body.start + code.textOf({ start: body.start, end: name.start }).length };
      const text = retyped(code.textOf(type), '');
      if (text !== undefined) editor.replace(type, type.end > type.start ? text : `${text} `);
    }
  }
}
