import { quoted } from '../../formats/words.ts';
import { NamePool } from '../../netlist/names.ts';
import type { Source } from '../../netlist/source.ts';
import { declarationSpan, type Storage } from '../../verilog/rtl/flat.ts';
import type { Declared, ModuleInUnit } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { addedConnections, addedPorts, coreName, moduleNamesOf, renamed } from './module-edits.ts';
import { bitRange, RAW_PORT, type Register, RegisterEdits, VOTED_PORT } from './registers.ts';
import { cannotEdit, type ModuleEdit, replace, rewritten } from './rewrite.ts';

/** The user's top under another name, with its registers brought out to two more ports. */
export interface Core {
  readonly name: string;
  readonly text: string;
  /** A copy of each module further in that holds registers, for each of its instances. */
  readonly copies: readonly string[];
  /** For each bit of the two ports, lowest first, its index among the flip-flops; -1 if it is none of them. */
  readonly bits: readonly number[];
  readonly lostComments: boolean;
}

export function coreOf(rtl: RtlOrigin, sources: readonly Source[]): Core {
  const builder = new CoreBuilder(rtl, sources);
  const { name, bits, text, isExpanded } = builder.cut(0);
  return { name, text, bits, copies: builder.copies, lostComments: isExpanded };
}

class CoreBuilder {
  readonly copies: string[] = [];
  private readonly moduleNames: NamePool;
  private readonly hasState = new Set<number>();
  private readonly flipFlopOf: ReadonlyMap<Storage, number>;

  constructor(
    private readonly rtl: RtlOrigin,
    private readonly sources: readonly Source[],
  ) {
    this.moduleNames = moduleNamesOf(rtl);
    this.flipFlopOf = new Map(rtl.storage.map((bit, index) => [bit, index]));
    for (const { name } of rtl.storage)
      for (let at = name?.signal.instance ?? 0; at >= 0; at = rtl.instances[at].parent) this.hasState.add(at);
  }

  cut(instance: number): { name: string; bits: number[]; text: string; isExpanded: boolean } {
    const { rtl, sources } = this;
    const { path, source } = rtl.instances[instance];
    const module = source as ModuleInUnit;
    const { syntax } = module;
    const name = this.moduleNames.claim(coreName(rtl, path));
    const registers = new RegisterEdits(module, sources, new NamePool(syntax.declarations.keys()));
    const bits: number[] = [];
    for (const register of this.registersOf(instance)) {
      registers.add(register, bits.length);
      const indexOf = new Map(
        register.stored.map((bit) => [bit.name?.signal.bits[bit.name.bit], this.flipFlopOf.get(bit)]),
      );
      for (const word of register.words) for (const wire of word.bits) bits.push(indexOf.get(wire) ?? -1);
    }
    const edits: ModuleEdit[] = [];
    rtl.instances.forEach(({ parent }, child) => {
      if (parent === instance && this.hasState.has(child)) edits.push(...this.connect(child, bits));
    });

    const range = `[${bits.length - 1}:0]`;
    const ports = [
      [`output wire ${range}`, RAW_PORT],
      [`input wire ${range}`, VOTED_PORT],
    ] as const;
    const added = addedPorts(module, sources, bits.length > 0 ? ports : []);
    edits.push(...added.edits, ...registers.finish(added.declarations), ...renamed(module, name, instance === 0));
    return { name, bits, ...rewritten(module, edits, sources, instance === 0) };
  }

  private registersOf(instance: number): Register[] {
    const { storage, signals, instances } = this.rtl;
    const { source, module } = instances[instance];
    const stored = new Map<Declared, Storage[]>();
    for (const bit of storage) {
      const signal = bit.name?.signal;
      if ((signal?.instance ?? 0) !== instance) continue;
      if (!signal?.declared || signal.owner !== source) {
        const span = (signal && declarationSpan(signal)) ?? module?.span ?? { file: 0, start: 0, end: 0 };
        throw cannotEdit(
          `the register ${quoted(signal?.local ?? '?')} is in an interface, or the design has hierarchical references`,
          this.sources,
          span,
        );
      }
      if (!stored.has(signal.declared)) stored.set(signal.declared, []);
      stored.get(signal.declared)?.push(bit);
    }
    return Array.from(stored, ([declared, bits]) => ({
      declared,
      stored: bits,
      words: signals
        .filter((signal) => signal.instance === instance && signal.declared === declared)
        .sort((a, b) => (a.word ?? 0) - (b.word ?? 0)),
    }));
  }

  /** Points an instance at a copy of its module, and gives its bits the next places in `bits`. */
  private connect(child: number, bits: number[]): ModuleEdit[] {
    const { instances } = this.rtl;
    const { syntax, parent, path, span, source } = instances[child];
    const module = instances[parent].source as ModuleInUnit;
    const { unit, syntax: around } = module;
    const isShared =
      instances.some((other, index) => index !== child && other.parent === parent && other.syntax === syntax) ||
      around.instances.some((other) => other !== syntax && other.statement.start === syntax?.statement.start);
    if (!syntax || !source || isShared) {
      const why = `${quoted(path)} holds registers, and is in a generate loop, an array or a list of instances`;
      throw cannotEdit(why, this.sources, span ?? unit.expanded.spanOf(around.name));
    }
    const copy = this.cut(child);
    this.copies.push(`// ${syntax.module.text}, with its registers brought out.\n${copy.text}`);
    const range = bitRange(bits.length, copy.bits.length);
    for (const bit of copy.bits) bits.push(bit);
    const connections = [RAW_PORT, VOTED_PORT].map((port) => [port, port + range] as const);
    return [replace(syntax.module, copy.name), addedConnections(module, syntax, source, connections)];
  }
}
