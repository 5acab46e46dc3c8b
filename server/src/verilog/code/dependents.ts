import type { Declared } from '../rtl/outline.ts';
import type { ModuleCode } from './module-code.ts';

/** The nets that the module's own logic computes from `source` within a cycle. The search ends at one that `isBundle`. */
export function dependentsOf(
  code: ModuleCode,
  source: Declared,
  isBundle: (declared: Declared) => boolean = () => false,
): Set<Declared> {
  const readers = new Map<Declared | undefined, Declared[]>();
  for (const { node, item, targets } of code.assignments) {
    const computed = targets.flatMap(({ declared }) => (code.isComputed(declared) ? [declared] : []));
    const read = computed.length > 0 ? [node, ...code.controlsOf(item)].flatMap((range) => code.usesIn(range)) : [];
    for (const { declared, assignment } of read) {
      if (!readers.has(declared)) readers.set(declared, []);
      if (!assignment) readers.get(declared)?.push(...computed);
    }
  }
  const found = new Set(readers.get(source));
  for (const declared of found)
    if (!isBundle(declared)) for (const reader of readers.get(declared) ?? []) found.add(reader);
  return found;
}
