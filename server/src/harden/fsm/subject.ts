import { codeOf, type Level, type Machine } from '../../analysis/machines/machine.ts';
import type { Word } from '../../engines/aig/words.ts';
import { quoted } from '../../formats/words.ts';
import { branchesOf, ODD_RESET, writesMemory } from '../../verilog/code/clocked.ts';
import { declarationIn, shapeOf } from '../../verilog/code/declarations.ts';
import { dependentsOf } from '../../verilog/code/dependents.ts';
import { type Item, outwards, routineOf } from '../../verilog/code/items.ts';
import type { ModuleCode } from '../../verilog/code/module-code.ts';
import { flowOf, type StateFlow } from '../../verilog/code/state-flow.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import type { Signal } from '../../verilog/rtl/flat.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { moduleNamed } from '../../verilog/rtl/signals.ts';
import { childOf, isWithin } from '../../verilog/rtl/tree.ts';
import { keepBlock } from '../text/declare.ts';
import type { ModuleEditor } from '../text/editor.ts';

const WIDEST_BINARY = 24;
const ANY_INTERFACE = 'interface';

/** A machine in the text as it now stands, with what the elaboration of the original says about the nets around it. */
export class Subject {
  readonly code: ModuleCode;
  readonly state: Declared;
  readonly name: string;
  readonly flow: StateFlow;
  /** The clocked blocks that assign it. */
  readonly blocks: readonly Item[];
  /** The module or generate block that declares it. */
  readonly home: Item;
  /** The nets that this module computes from it within a cycle. */
  readonly dependents: ReadonlySet<Declared>;
  private readonly signals: readonly Signal[];

  constructor(
    readonly editor: ModuleEditor,
    readonly machine: Machine,
    private readonly rtl: RtlOrigin,
  ) {
    const { code } = editor;
    this.code = code;
    // Yosys dissolves a module that has an interface port without a modport.
    this.signals = rtl.signals.filter(({ instance, owner }) =>
      [rtl.instances[instance].module?.name, owner?.syntax.name.text].includes(machine.module),
    );
    const namesakes = code.module.syntax.declarations.get(machine.register) ?? [];
    this.state = namesakes.find(({ labels }) => labels.join() === machine.scope.join()) ?? namesakes[0];
    this.name = identifier(machine.register);
    this.blocks = code.clockedBlocksOf(this.state);
    const around = outwards(code.itemAt(this.state.places[0]));
    if (this.blocks.length === 0 || around.some(({ kind }) => kind === 'always'))
      throw this.refusal('it must be declared in the module or a generate block, and assigned in a clocked block');
    this.home = around.find(({ kind }) => kind === 'block' || kind === 'module') as Item;
    this.flow = flowOf(code, editor.constants, [this.state]);
    this.dependents = dependentsOf(code, this.state, (declared) => this.isInterface(declared));
  }

  refusal(why: string, range: Range = this.state.places[0]): Error {
    return this.editor.refusal(`cannot harden ${quoted(this.machine.register)}: ${why}`, range);
  }

  /** That of a net, a word of an array or a member of an interface, if all instances agree. */
  widthOf(name: string): number | undefined {
    const widths = new Set(this.signalsNamed(name).map(({ bits }) => bits.length));
    return widths.size === 1 ? [...widths][0] : undefined;
  }

  widestOf(name: string): number {
    return Math.max(0, ...this.signalsNamed(name).map(({ bits }) => bits.length));
  }

  /** Whether a port is a bundle of nets, some of which may go in and others out. */
  isInterface(declared: Declared): boolean {
    return this.code.isPort(declared) && this.interfaceOf(declared.name) !== undefined;
  }

  isStored(name: string): boolean {
    const signals = new Set(this.signalsNamed(name));
    return this.rtl.storage.some((bit) => bit.name && signals.has(bit.name.signal));
  }

  /** A state as the text spells it. */
  spell(code: Word): string {
    const spellings = this.flow.constants
      .filter(({ role, value }) => role !== 'index' && codeOf(value, code.length) === code)
      .map(({ node, named }) => ({ named, text: this.editor.quote(node) }));
    return spellings.find(({ named, text }) => named ?? /^`[\w$]+$/.test(text))?.text ?? literal(code);
  }

  /** What runs at the clock edge when no asynchronous reset is active. */
  clockedPart(block: Item): Item {
    const parts = branchesOf(this.code, block);
    if (!parts) throw this.refusal(ODD_RESET);
    return parts.clocked;
  }

  /** Its sign and range, or the name of its type, as the user wrote them. */
  get ownShape(): string {
    return shapeOf(this.code.textOf(declarationIn(this.code, this.state).prefix));
  }

  /** The initial value that only its type gives it, as one with two states does. */
  get impliedStart(): Word | undefined {
    const isWritten =
      this.state.initialiser ??
      this.code.assignmentsTo(this.state).find(({ item }) => routineOf(item)?.kind === 'initial');
    return isWritten ? undefined : this.machine.start.initial;
  }

  /** The item of its scope that holds its first clocked block. A net that the block is to read goes before it. */
  get firstUser(): Item {
    return outwards(this.blocks[0]).find(({ parent }) => parent === this.home) ?? this.blocks[0];
  }

  /** Tells Yosys to merge none of the state's flip-flops, wherever it can be told. */
  keepBlocks(): void {
    for (const block of this.blocks) if (!writesMemory(this.code, block)) keepBlock(this.editor, block);
  }

  /** How the clocked block assigns the state: the operator, and any delay. */
  get operator(): string {
    const isClocked = ({ item }: { item: Item }): boolean =>
      this.code.blocksRunning(item).some((block) => this.blocks.includes(block));
    const last = this.code.assignmentsTo(this.state).findLast(isClocked);
    const delay = childOf(last?.node, 'delay_or_event_control');
    return last?.isBlocking ? '=' : delay ? `<= ${this.editor.quote(delay)}` : '<=';
  }

  /** Whether the machine's instance of a generate block can see a name. */
  sees({ scope }: Declared): boolean {
    return isWithin(this.home.node, scope);
  }

  private signalsNamed(name: string): Signal[] {
    const own = this.signals.filter(({ declared, local }) => local === name || declared?.name === name);
    const [port, member] = name.split('.');
    const bundle = own.length === 0 && member ? this.interfaceOf(port) : undefined;
    return bundle
      ? this.rtl.signals.filter(
          ({ owner, declared }) =>
            owner?.syntax.kind === 'interface' &&
            [owner.syntax.name.text, ANY_INTERFACE].includes(bundle) &&
            declared?.name === member,
        )
      : own;
  }

  private interfaceOf(name: string): string | undefined {
    const type = this.code.module.syntax.declarations.get(name)?.at(0)?.type;
    if (type && /^interface\b/.test(this.code.textOf(type))) return ANY_INTERFACE;
    const syntax = moduleNamed(name, this.code.module, this.editor.round.modules)?.syntax;
    return syntax?.kind === 'interface' ? syntax.name.text : undefined;
  }
}

export function literal(code: Word): string {
  return code.length > WIDEST_BINARY
    ? `${code.length}'h${BigInt(`0b${code}`)
        .toString(16)
        .padStart(Math.ceil(code.length / 4), '0')}`
    : `${code.length}'b${code}`;
}

export function isAt({ net, level }: Level, isActive: boolean): string {
  return Boolean(level) === isActive ? net : `!${net}`;
}
