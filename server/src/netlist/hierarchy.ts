/** An instance with no gates takes time too. */
const EMPTY_INSTANCE = 1 / 8;

/**
 * How many gates a module has at least, once it is flattened. A few lines can ask for billions, which
 * must be known before they are made. A module within itself, or deeper than `deepest`, is left to the reader.
 */
export function flatSize<Module>(
  top: Module,
  partsOf: (module: Module) => { readonly gates: number; readonly inner: readonly Module[] },
  deepest: number,
): number {
  const sizes = new Map<Module, number>();
  const sizeOf = (module: Module, depth: number): number => {
    if (depth > deepest || sizes.has(module)) return sizes.get(module) ?? 0;
    sizes.set(module, 0);
    const { gates, inner } = partsOf(module);
    const size = inner.reduce((sum, part) => sum + Math.max(sizeOf(part, depth + 1), EMPTY_INSTANCE), gates);
    sizes.set(module, size);
    return size;
  };
  return sizeOf(top, 0);
}
