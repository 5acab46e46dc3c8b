import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import type { Draft } from '../../netlist/draft.ts';
import { flatSize } from '../../netlist/hierarchy.ts';
import { ReadError, Refusal } from '../../netlist/problem.ts';
import { builtInModule } from '../built-in.ts';
import type { CellLibrary } from '../liberty-cells.ts';
import { MappedText } from '../preprocess/mapped-text.ts';
import { chooseTop, unknownModule } from '../top.ts';
import type { Token } from './lexer.ts';
import { parseStructural } from './parse.ts';
import { asFlipFlop } from './switch-level.ts';
import type { Module } from './syntax.ts';

export interface LibraryOptions {
  readonly cells?: CellLibrary;
  /** The text of a file that defines a module which the given ones do not. */
  readonly find?: (name: string, from: number) => MappedText | undefined;
}

/** The modules of all files that were given. */
export class Library {
  private readonly modules = new Map<string, Module>();
  private readonly builtIn = new Set<Module>();

  constructor(
    private readonly draft: Draft,
    units: readonly MappedText[],
    private readonly options: LibraryOptions,
  ) {
    for (const unit of units) this.add(unit, true);
  }

  private add(unit: MappedText | undefined, isNamed: boolean): void {
    const { cells } = this.options;
    for (const module of unit ? parseStructural(unit, this.draft.limits) : []) {
      const { name } = module;
      if (this.modules.has(name.text) && !isNamed) continue;
      if (this.modules.has(name.text))
        throw new ReadError('syntax', `the module ${quoted(name.text)} is defined twice`, name);
      if (!cells?.has(name.text))
        this.modules.set(name.text, module.unsupported ? module : (asFlipFlop(module) ?? module));
    }
  }

  /** A built-in cell has no text in the user's files. */
  isBuiltIn(module: Module): boolean {
    return this.builtIn.has(module);
  }

  instantiated(name: Token): Module {
    const module = this.modules.get(name.text) ?? this.addBuiltIn(name) ?? this.find(name.text, name.file);
    if (!module) throw unknownModule(name.text, name);
    return usable(module);
  }

  /** Counts only the modules that have been read. */
  flatSizeOf(top: Module): number {
    const partsOf = ({ items }: Module): { gates: number; inner: Module[] } => ({
      gates: items.filter(({ type }) => type === 'primitive').length,
      inner: items.flatMap((item) => (item.type === 'instance' && this.modules.get(item.module.text)) || []),
    });
    return flatSize(top, partsOf, this.draft.limits.maxNesting);
  }

  /** The module called `wanted`, or else the one that nothing instantiates. */
  top(wanted: string | undefined): Module | undefined {
    if (wanted !== undefined) {
      const module = this.modules.get(wanted) ?? this.find(wanted, 0);
      if (!module) throw new Refusal(`there is no module ${quoted(wanted)}${suggestion(wanted, this.modules.keys())}`);
      return usable(module);
    }
    const candidates = Array.from(this.modules.values(), (module) => ({
      ...module,
      size: module.items.length,
      module,
    }));
    const { top, doubt } = chooseTop(candidates, this.draft.sources);
    if (top && doubt) this.draft.assume(doubt, top.name);
    return top && usable(top.module);
  }

  private find(name: string, from: number): Module | undefined {
    this.add(this.options.find?.(name, from), false);
    return this.modules.get(name);
  }

  private addBuiltIn(name: Token): Module | undefined {
    const text = builtInModule(name.text, name, this.options.cells);
    if (text === undefined) return undefined;
    const unit = new MappedText();
    unit.insert(text, name);
    const [module] = parseStructural(unit, this.draft.limits);
    this.modules.set(name.text, module);
    this.builtIn.add(module);
    return module;
  }
}

function usable(module: Module): Module {
  if (module.unsupported) throw new ReadError('unsupported', module.unsupported.message, module.unsupported.span);
  return module;
}
