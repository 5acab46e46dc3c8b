import type { Declared } from '../rtl/outline.ts';
import { alone, type Item } from './items.ts';
import type { ModuleCode } from './module-code.ts';

export const ODD_RESET = "its reset must be the first 'if' of its block, with an 'else'";

export interface Branches {
  /** What each asynchronous reset runs. */
  readonly resets: readonly Item[];
  /** What runs at the clock edge when none is active. */
  readonly clocked: Item;
}

/** Nothing if the block has an `ODD_RESET`. */
export function branchesOf(code: ModuleCode, block: Item): Branches | undefined {
  let [clocked] = block.children;
  const resets: Item[] = [];
  const edges = code.edgesOf(block).map(({ net }) => net);
  for (let left = edges.length - 1; left > 0; left--) {
    const test = alone(clocked);
    if (test.kind !== 'if' || test.children.length < 2) return undefined;
    resets.push(test.children[0]);
    clocked = test.children[1];
    // One test may cover several resets.
    left -= Math.max(0, code.usesIn(test.head ?? test).filter(({ text }) => edges.includes(text)).length - 1);
  }
  return { resets, clocked };
}

/**
 * Such a block gets no `keep`: Yosys 0.23 would keep the registers that it makes for the write ports, take them for state
 * machines, and crash on two with one enable. Under an asynchronous reset it makes flip-flops of any array, as it does
 * of those in `notMemories`.
 */
export function writesMemory(code: ModuleCode, block: Item, notMemories?: ReadonlySet<Declared>): boolean {
  const isMemory = (declared: Declared): boolean => declared.dimensions !== undefined && !notMemories?.has(declared);
  return (
    code.edgesOf(block).length <= 1 &&
    code.assignments.some(
      ({ item, targets }) =>
        targets.some(({ declared }) => isMemory(declared)) && code.blocksRunning(item).includes(block),
    )
  );
}

/** Whether every path through a statement gives the variable a whole new value. */
export function alwaysAssigns(code: ModuleCode, item: Item, declared: Declared): boolean {
  const assigns = (child: Item): boolean => alwaysAssigns(code, child, declared);
  if (item.kind === 'block' || item.kind === 'arm') return item.children.some(assigns);
  if (item.kind === 'if') return item.children.length === 2 && item.children.every(assigns);
  if (item.kind === 'case') return item.children.some(({ head }) => !head) && item.children.every(assigns);
  return code
    .assignmentsTo(declared)
    .some(
      (assignment) =>
        assignment.item === item && assignment.targets.some((target) => target.declared === declared && target.value),
    );
}
