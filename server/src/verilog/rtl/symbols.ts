import { Role, type SymbolTable, SymbolTableBuilder } from '../../netlist/symbols.ts';
import type { Range } from '../preprocess/mapped-text.ts';
import type { Assembled } from './assemble.ts';
import { type Flat, qualified, type Signal } from './flat.ts';
import type { Gathered } from './gather.ts';
import type { Declared, ModuleInUnit, Name } from './outline.ts';
import { moduleNamed } from './signals.ts';

/** Ties the names in the text to the nodes. With no design, as while the text is broken, the names stand alone. */
export function symbolsOf({ modules, builtIn }: Gathered, design?: Assembled & { readonly flat: Flat }): SymbolTable {
  const table = new SymbolTableBuilder();
  const symbols = new Map<Declared, number>();
  const symbolOf = (declared: Declared): number => {
    if (!symbols.has(declared)) symbols.set(declared, table.addSymbol(declared.name));
    return symbols.get(declared) as number;
  };
  for (const module of modules.values()) if (!builtIn.has(module)) addMentions(table, module, modules, symbolOf);
  if (!design) return table.table(() => -1, []);

  const { flat, nodeOf, instanceOf, stored, netlist } = design;
  for (const { path, parent, module, span } of flat.instances) table.addInstance({ path, parent, module, span });
  const blocks = new Map<string, number>();
  const blockOf = ({ instance, local, declared }: Signal): number => {
    const end = local.lastIndexOf(`.${declared?.name}`);
    if (end < 0) return instance;
    const path = qualified(flat, instance, local.slice(0, end));
    if (!blocks.has(path)) blocks.set(path, table.addInstance({ path, parent: instance }));
    return blocks.get(path) as number;
  };
  // A register's name means its flip-flop, even where gates lie behind that.
  const registers = new Map(
    stored.map(({ storage: { name } }, at) => [name?.signal.bits[name.bit], netlist.flipFlops[at].node]),
  );
  for (const signal of flat.signals) {
    if (!signal.declared) continue;
    const nodes = signal.bits.map((wire) => registers.get(wire) ?? nodeOf(wire)).reverse();
    table.bind(symbolOf(signal.declared), blockOf(signal), nodes, signal.range, signal.word);
  }
  return table.table((node) => node, instanceOf);
}

function addMentions(
  table: SymbolTableBuilder,
  module: ModuleInUnit,
  modules: Gathered['modules'],
  symbolOf: (declared: Declared) => number,
): void {
  const { expanded } = module.unit;
  const { declarations, uses, instances, operators, statements } = module.syntax;
  const mentionIn = (other: ModuleInUnit | undefined, name: Name | undefined): void => {
    const declared = name && other?.syntax.declarations.get(name.text)?.at(0);
    if (name && declared?.isSignal) table.mention(symbolOf(declared), expanded.spanOf(name), Role.Use);
  };
  for (const declared of [...declarations.values()].flat()) {
    if (declared.isSignal)
      for (const place of declared.places) table.mention(symbolOf(declared), expanded.spanOf(place), Role.Declaration);
  }
  for (const use of uses) {
    const { declared, assignment, member } = use;
    const inner = member && moduleNamed(use.text, module, modules);
    if (inner) mentionIn(inner, member);
    if (inner || !declared?.isSignal) continue;
    const span = expanded.spanOf({ start: use.start, end: member?.end ?? use.end });
    table.mention(symbolOf(declared), span, assignment ? Role.Driver : Role.Use, use.select);
  }
  for (const instance of instances)
    for (const port of instance.connections) mentionIn(modules.get(instance.module.text), port);
  const addRegion = (kind: 'operator' | 'statement', range: Range, anchor: Range): void => {
    const [span, at] = [expanded.spanOf(range), expanded.spanOf(anchor)];
    if (span.file === at.file) table.addRegion({ kind, span, anchor: at });
  };
  for (const { range, anchor } of operators) addRegion('operator', range, anchor);
  for (const { range, anchor } of statements) addRegion('statement', range, anchor);
}
