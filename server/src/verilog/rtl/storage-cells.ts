import type { Storage, Trigger } from './flat.ts';
import { type Bits, ONE, UNUSED, ZERO } from './logic.ts';
import type { ModuleScope } from './module-scope.ts';
import type { Process } from './outline.ts';
import { numberIn, type WordCell } from './words.ts';

export const STORAGE_CELL = /^\$(a?dff|a?dffe|aldffe?|dffsre?|a?dlatch|dlatchsr)$/;

/** Gives the node of each stored bit. An enable becomes a multiplexer. */
export function addStorageCell(scope: ModuleScope, cell: WordCell, process?: Process): Bits {
  const pin = (name: string): Bits => scope.nodes(cell.connections[name]);
  const trigger = (name: string, bit = 0): Trigger => ({
    node: pin(name)[bit],
    level: numberIn(cell, `${name}_POLARITY`) ? 1 : 0,
  });
  const type = cell.type.includes('latch') ? 'latch' : 'flipFlop';
  const has = (name: string): boolean => name in cell.connections;
  const [data, load] = [scope.values(cell.connections.D), scope.values(cell.connections.AD)];
  const enable = has('EN') ? trigger('EN') : undefined;
  return pin('Q').map((wire, bit) => {
    const fixed =
      { 0: ZERO, 1: ONE }[cell.parameters.ARST_VALUE?.at(-1 - bit) ?? ''] ??
      (has('ARST') ? scope.values(['x'])[0] : UNUSED);
    // A bit that the reset branch leaves out is loaded with itself.
    const holds = has('ALOAD') && load[bit] === wire;
    const overrides: Storage['overrides'] = [
      ...(has('ARST') ? [{ ...trigger('ARST'), value: fixed }] : []),
      ...(has('ALOAD') && !holds ? [{ ...trigger('ALOAD'), value: load[bit] }] : []),
      ...(has('CLR')
        ? [
            { ...trigger('CLR', bit), value: ZERO },
            { ...trigger('SET', bit), value: ONE },
          ]
        : []),
    ];
    if (type === 'latch')
      return scope.addStorage(wire, { type, data: data[bit], trigger: enable as Trigger, overrides, process });
    const choose = ({ node, level }: Trigger, active: number, idle: number): number =>
      level ? scope.addChoice(node, active, idle) : scope.addChoice(node, idle, active);
    const enabled = enable ? choose(enable, data[bit], wire) : data[bit];
    const next = holds ? choose(trigger('ALOAD'), wire, enabled) : enabled;
    return scope.addStorage(wire, { type, data: next, trigger: trigger('CLK'), overrides, process });
  });
}
