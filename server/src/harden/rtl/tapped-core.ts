import { NamePool } from '../../netlist/names.ts';
import type { Source } from '../../netlist/source.ts';
import { identifier, plainName } from '../../verilog/identifiers.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import { bitName, type Signal, type SignalBit } from '../../verilog/rtl/flat.ts';
import { type InstanceSyntax, textOf } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { addedConnections, addedPorts, bodyIndent, coreName, moduleNamesOf, renamed } from './module-edits.ts';
import { pinnedValues } from './pinned-values.ts';
import {
  elementOf,
  type Family,
  localName,
  type Readable,
  type Vantage,
  vantageOfInstance,
  vantageOfSignal,
} from './readable.ts';
import { bitRange } from './registers.ts';
import { after, before, indentAt, type ModuleEdit, replace, rewritten } from './rewrite.ts';

const TAP_PORT = 'redoubt_taps';

/** The user's top under another name, with some of its nets brought out to one more port. */
export interface TappedCore {
  readonly name: string;
  readonly text: string;
  /** A copy of each module further in that had to be edited. */
  readonly copies: readonly string[];
  readonly port: string;
  /** The node on each bit of the port, lowest first. */
  readonly nodes: readonly number[];
  readonly lostComments: boolean;
  readonly hasPinnedValues: boolean;
}

export function tappedCore(
  rtl: RtlOrigin,
  readable: Readable,
  nodes: readonly number[],
  sources: readonly Source[],
): TappedCore {
  const builder = new TapBuilder(rtl, readable, sources);
  const keys = nodes.map((node) => builder.ask(readable.names.get(node) as SignalBit));
  const { name, text, port, slots, isExpanded } = builder.copyOf(readable.families[0] as Family) as Copy;
  const nodeAt = new Map(keys.map((key, at) => [key, nodes[at]]));
  const { copies, hasPinnedValues } = builder;
  const onPort = slots.map((key) => nodeAt.get(key) as number);
  return { name, text, copies, port, nodes: onPort, lostComments: isExpanded, hasPinnedValues };
}

interface Copy {
  readonly name: string;
  readonly text: string;
  readonly port: string;
  /** The key of each bit of the port, lowest first. */
  readonly slots: readonly string[];
  readonly isExpanded: boolean;
}

/** What the members of a family are asked for, by names within the module. A bit's key is its name from there down. */
interface Wanted {
  readonly signals: Map<string, { signal: Signal; bits: Set<number> }>;
  readonly instances: Map<string, { instance: number; keys: Set<string> }>;
}

const keyOf = (name: string, inner: string | number): string => `${name} ${inner}`;

class TapBuilder {
  readonly copies: string[] = [];
  hasPinnedValues = false;
  private readonly wanted = new Map<Family | undefined, Wanted>();
  private readonly moduleNames: NamePool;

  constructor(
    private readonly rtl: RtlOrigin,
    private readonly readable: Readable,
    private readonly sources: readonly Source[],
  ) {
    this.moduleNames = moduleNamesOf(rtl);
  }

  /** Gives the key of the bit in the top. */
  ask({ signal, bit }: SignalBit): string {
    const { rtl, readable } = this;
    const { signals } = this.wantedOf(readable.families[signal.instance]);
    if (!signals.has(signal.local)) signals.set(signal.local, { signal, bits: new Set() });
    signals.get(signal.local)?.bits.add(bit);
    let key = keyOf(signal.local, bit);
    for (let instance = signal.instance; instance > 0; instance = rtl.instances[instance].parent) {
      const name = localName(rtl, instance);
      const { instances } = this.wantedOf(readable.families[rtl.instances[instance].parent]);
      if (!instances.has(name)) instances.set(name, { instance, keys: new Set() });
      instances.get(name)?.keys.add(key);
      key = keyOf(name, key);
    }
    return key;
  }

  /** A module further in that needs no edit has none. */
  copyOf(family: Family): Copy | undefined {
    const { rtl, sources } = this;
    const { module, depth, members } = family;
    const taps = new ModuleTaps(family, sources);
    const { signals, instances } = this.wantedOf(family);
    const place = ({ declared }: Signal): number => declared?.places[0].start ?? 0;
    const inOrder = [...signals.values()].sort(
      ({ signal: a }, { signal: b }) => place(a) - place(b) || a.local.localeCompare(b.local, 'en', { numeric: true }),
    );
    for (const { signal, bits } of inOrder) taps.addSignal(signal, bits);
    for (const child of family.children) {
      const copy = this.copyOf(child);
      if (!copy) continue;
      const purpose = copy.slots.length > 0 ? 'some nets brought out' : 'no value left to synthesis';
      this.copies.push(`// ${child.module.syntax.name.text}, with ${purpose}.\n${copy.text}`);
      const asked = [...instances].filter(([, { instance }]) => this.readable.families[instance] === child);
      taps.addChild(rtl, child, copy, new Map(asked));
    }
    const pins = pinnedValues(module, rtl, sources);
    this.hasPinnedValues ||= pins.isNeeded;
    const edits = [...pins.edits, ...taps.finish()];
    if (edits.length === 0 && !pins.isNeeded && depth > 0) return undefined;
    const name = this.moduleNames.claim(coreName(rtl, rtl.instances[members[0]].path.replace(/\[-?\d+\]/g, '')));
    const written = rewritten(module, [...edits, ...renamed(module, name, depth === 0)], sources, depth === 0);
    return { name, port: taps.port, slots: taps.slots, ...written, text: pins.unmarked(written.text) };
  }

  private wantedOf(family: Family | undefined): Wanted {
    if (!this.wanted.has(family)) this.wanted.set(family, { signals: new Map(), instances: new Map() });
    return this.wanted.get(family) as Wanted;
  }
}

/** The edits that give one module its port. New statements go last in their block, after all that they read. */
class ModuleTaps {
  readonly port: string;
  readonly slots: string[] = [];
  private readonly pool: NamePool;
  private readonly edits: ModuleEdit[] = [];
  private readonly lines = new Map<Range | undefined, string[]>();

  constructor(
    private readonly family: Family,
    private readonly sources: readonly Source[],
  ) {
    const { unit, syntax } = family.module;
    this.pool = new NamePool(textOf(unit, syntax).match(/[\w$]+/g) ?? []);
    this.port = this.pool.claim(TAP_PORT);
  }

  addSignal(signal: Signal, wanted: ReadonlySet<number>): void {
    const { declared, word, local, bits } = signal;
    const name = identifier(declared?.name ?? local) + (word === undefined ? '' : `[${word}]`);
    const chosen = [...wanted].sort((a, b) => a - b);
    const range = this.take(chosen.map((bit) => keyOf(local, bit)));
    const vantage = vantageOfSignal(signal) as Vantage;
    if (chosen.length === bits.length) {
      this.addLines(vantage, [`assign ${range} = ${name};`]);
    } else if (this.isPlainVector(signal)) {
      const index = (bit: number): string => bitName({ signal, bit }).slice(local.length + 1, -1);
      this.addLines(vantage, [`assign ${range} = ${selection(name, chosen, index)};`]);
    } else {
      // A struct, an enum or a word of an array has no numbering of its bits that all tools take.
      const plain = this.pool.claim(`${plainName(local)}_bits`);
      const copy = `wire [${bits.length - 1}:0] ${plain} = ${name};`;
      this.addLines(vantage, [copy, `assign ${range} = ${selection(plain, chosen)};`]);
    }
  }

  addChild(rtl: RtlOrigin, child: Family, copy: Copy, asked: Wanted['instances']): void {
    const { module } = this.family;
    const statements = new Set(child.members.map((member) => rtl.instances[member].syntax as InstanceSyntax));
    const [first] = statements;
    this.edits.push(replace(first.module, copy.name));
    if (copy.slots.length === 0) return;
    const connect = (syntax: InstanceSyntax, net: string): void =>
      void this.edits.push(addedConnections(module, syntax, child.module, [[copy.port, net]]));
    const [[name, { instance }]] = asked;
    if (statements.size === 1 && !child.elements && vantageOfInstance(rtl, instance)?.guard === '') {
      connect(first, this.take(copy.slots.map((key) => keyOf(name, key))));
      return;
    }
    // Each turn of a loop, and each instance of a list or an array, gives only the bits that it is asked for.
    const wires = new Map(
      Array.from(statements, (syntax) => [syntax, this.pool.claim(`${plainName(syntax.name.text)}_taps`)]),
    );
    const lineEnd = `\n${indentAt(module, this.sources, first.statement.start)}`;
    const declaration = `wire [${copy.slots.length * (child.elements?.length ?? 1) - 1}:0] ${[...wires.values()].join(', ')};${lineEnd}`;
    this.edits.push(before(first.statement.start, declaration));
    for (const [syntax, wire] of wires) connect(syntax, wire);
    for (const [turn, { instance: member, keys }] of asked) {
      const chosen = copy.slots.flatMap((key, slot) => (keys.has(key) ? [slot] : []));
      const range = this.take(chosen.map((slot) => keyOf(turn, copy.slots[slot])));
      const wire = wires.get(rtl.instances[member].syntax as InstanceSyntax) as string;
      const offset = copy.slots.length * (child.elements?.indexOf(elementOf(rtl, member) as number) ?? 0);
      const bits = selection(wire, chosen, (slot) => String(offset + slot));
      this.addLines(vantageOfInstance(rtl, member) as Vantage, [`assign ${range} = ${bits};`]);
    }
  }

  finish(): ModuleEdit[] {
    const { sources, slots } = this;
    const { module } = this.family;
    const { unit, syntax } = module;
    if (slots.length === 0) return this.edits;
    const port = addedPorts(module, sources, [[`output wire [${slots.length - 1}:0]`, this.port]]);
    const indent = bodyIndent(module, sources);
    const edits = [...port.edits, ...port.declarations.map((line) => after(syntax.header.end, `\n${indent}${line}`))];
    for (const [block, lines] of this.lines) {
      const range = block ?? syntax;
      const text = textOf(unit, range);
      const isBare = block && !/^(?:[\w$]+\s*:\s*)?begin\b/.test(text);
      const closing = isBare ? text.length : text.search(/\bend(?:module)?(?:\s*:\s*\S+\s*)?$/);
      const last = range.start + text.slice(0, closing).trimEnd().length;
      const lineEnd = `\n${block ? indentAt(module, sources, last - 1) : indent}`;
      const added = lines.map((line) => lineEnd + line).join('');
      if (isBare) edits.push(before(range.start, 'begin '), after(last, `${added} end`));
      // The module's last statement may be in an `ifdef, which the new ones must not be.
      else if (block) edits.push(after(last, added));
      else edits.push(before(range.start + closing, `${added}\n`));
    }
    return [...edits, ...this.edits];
  }

  /** The next bits of the port. */
  private take(keys: readonly string[]): string {
    const range = bitRange(this.slots.length, keys.length);
    for (const key of keys) this.slots.push(key);
    return this.port + range;
  }

  private addLines({ block, guard }: Vantage, lines: readonly string[]): void {
    const guarded = lines.length > 1 ? `if (${guard}) begin ${lines.join(' ')} end` : `if (${guard}) ${lines[0]}`;
    if (!this.lines.has(block)) this.lines.set(block, []);
    this.lines.get(block)?.push(...(guard ? [guarded] : lines));
  }

  private isPlainVector({ declared, word }: Signal): boolean {
    if (!declared || word !== undefined) return false;
    const text = textOf(this.family.module.unit, declared.statement);
    return /^(?:(?:input|output|wire|var|reg|logic|bit|signed)\b\s*)+\[[^[\]]*\]\s*[^\s[]/.test(text);
  }
}

/** Some bits of a vector, given lowest first, with neighbours in one part-select. */
function selection(name: string, bits: readonly number[], index: (bit: number) => string = String): string {
  const runs: [low: number, high: number][] = [];
  for (const bit of bits) {
    const last = runs.at(-1);
    if (last?.[1] === bit - 1) last[1] = bit;
    else runs.push([bit, bit]);
  }
  const parts = runs.reverse().map(([low, high]) => `${name}[${high > low ? `${index(high)}:` : ''}${index(low)}]`);
  return parts.length > 1 ? `{${parts.join(', ')}}` : parts[0];
}
