import type { BusRange } from '../../netlist/netlist.ts';
import type { Signal } from './flat.ts';
import type { Declared, ModuleInUnit } from './outline.ts';
import type { WordNet } from './words.ts';

type Modules = ReadonlyMap<string, ModuleInUnit>;

const KEEP_ATTRIBUTES = ['keep', 'dont_touch', 'preserve', 'noprune', 'syn_preserve', 'syn_keep'];

export function rangeOfNet({ bits, offset = 0, upto }: WordNet, isVector = false): BusRange | undefined {
  if (bits.length === 1 && offset === 0 && !isVector) return undefined;
  const high = offset + bits.length - 1;
  return upto ? { left: offset, right: high } : { left: high, right: offset };
}

export function isKept({ attributes = {} }: Pick<WordNet, 'attributes'>): boolean {
  return KEEP_ATTRIBUTES.some((name) => !/^(0*|false|no) ?$/i.test(attributes[name] ?? ''));
}

/** Finds the declaration behind a name of Yosys's, such as `lane[2].fifo[0]`. */
export function declarationOf(
  name: string,
  module: ModuleInUnit | undefined,
  modules: Modules,
): Pick<Signal, 'declared' | 'owner' | 'word'> {
  const exact = module?.syntax.declarations.get(name)?.find(({ labels }) => labels.length === 0);
  if (exact) return { declared: exact, owner: module };
  const parts = name.split('.').map((part) => part.replace(/(\[-?\d+\])+$/, ''));
  const last = parts.pop() as string;
  let owner = module;
  // An interface, or a module that Yosys dissolved, has its names in the module around it.
  for (const part of parts) owner = moduleNamed(part, owner, modules) ?? owner;
  const candidates = owner?.syntax.declarations.get(last) ?? [];
  const fits = ({ isSignal, labels }: Declared): boolean => isSignal && labels.every((label) => parts.includes(label));
  const depth = ({ labels, scope }: Declared): number =>
    2 * labels.length + Number(scope.start > (owner?.syntax.start ?? 0));
  const [declared] = candidates
    .filter(fits)
    .sort((a, b) => (parts.length > 0 ? depth(b) - depth(a) : depth(a) - depth(b)));
  const word = /\[(-?\d+)\]$/.exec(name)?.[1];
  return { declared, owner, word: word === undefined ? undefined : Number(word) };
}

/** The module or interface behind an instance or a port. */
export function moduleNamed(
  name: string,
  module: ModuleInUnit | undefined,
  modules: Modules,
): ModuleInUnit | undefined {
  if (!module) return undefined;
  const instance = module.syntax.instances.find((candidate) => candidate.name.text === name);
  const type = module.syntax.declarations.get(name)?.at(0)?.type;
  const typeName = type && /^[\w$]*/.exec(module.unit.expanded.text.slice(type.start, type.end))?.[0];
  return modules.get(instance?.module.text ?? typeName ?? '');
}
