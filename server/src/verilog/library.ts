import { quoted } from '../formats/words.ts';
import type { Draft } from '../netlist/draft.ts';
import { stemOf } from '../netlist/names.ts';
import { ReadError, Refusal } from '../netlist/problem.ts';
import type { Token } from './lexer.ts';
import { parseStructural } from './parse.ts';
import { asFlipFlop } from './switch-level.ts';
import type { Module } from './syntax.ts';
import { yosysCellText } from './yosys-cells.ts';

/** The modules of all files that were given. */
export class Library {
  private readonly modules = new Map<string, Module>();
  private readonly builtIn = new Set<Module>();

  constructor(private readonly draft: Draft) {
    draft.sources.forEach((source, file) => {
      for (const module of parseStructural(source, file, draft.limits)) {
        const { name } = module;
        if (this.modules.has(name.text))
          throw new ReadError('syntax', `the module ${quoted(name.text)} is defined twice`, name);
        this.modules.set(name.text, module.unsupported ? module : (asFlipFlop(module) ?? module));
      }
    });
  }

  /** A built-in cell has no text in the user's files. */
  isBuiltIn(module: Module): boolean {
    return this.builtIn.has(module);
  }

  instantiated(name: Token): Module {
    const module = this.modules.get(name.text) ?? this.addBuiltIn(name.text);
    if (!module)
      throw new ReadError('unknown-module', `the module ${quoted(name.text)} is not defined in the files given`, name);
    return usable(module);
  }

  /** The module called `wanted`, or else the one that nothing instantiates. */
  top(wanted: string | undefined): Module | undefined {
    if (wanted !== undefined) {
      const module = this.modules.get(wanted);
      if (!module) throw new Refusal(`there is no module ${quoted(wanted)}`);
      return usable(module);
    }
    const all = [...this.modules.values()];
    // A testbench does not stop its design from being the top.
    const designs = preferring(all, (module) => module.hasInterface);
    const used = new Set(designs.flatMap((module) => [...module.uses].filter((name) => name !== module.name.text)));
    let roots = preferring(designs, (module) => !used.has(module.name.text));
    roots = preferring(roots, (module) => !module.isCell);
    if (roots.length <= 1) return roots.map(usable).at(0);
    const namesFile = ({ name }: Module): boolean => name.text === stemOf(this.draft.sources[name.file].path);
    const top = preferring(roots, namesFile).reduce((best, module) =>
      module.items.length > best.items.length ? module : best,
    );
    this.draft.assume(
      `several modules could be the top; taking ${quoted(top.name.text)} (--top chooses another)`,
      top.name,
    );
    return usable(top);
  }

  private addBuiltIn(name: string): Module | undefined {
    const text = yosysCellText(name);
    if (text === undefined) return undefined;
    const [module] = parseStructural({ path: name, text }, 0, this.draft.limits);
    this.modules.set(name, module);
    this.builtIn.add(module);
    return module;
  }
}

function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  return items.some(test) ? items.filter(test) : items;
}

function usable(module: Module): Module {
  if (module.unsupported) throw new ReadError('unsupported', module.unsupported.message, module.unsupported.span);
  return module;
}
