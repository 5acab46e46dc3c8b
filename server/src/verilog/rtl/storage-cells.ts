import type { Storage, Trigger } from './flat.ts';
import { type Bits, type Logic, ONE, UNUSED, ZERO } from './logic.ts';
import type { ModuleScope } from './module-scope.ts';
import type { Process } from './outline.ts';
import { numberIn, type WordCell } from './words.ts';

export const STORAGE_CELL = /^\$(a?dff|a?dffe|aldffe?|dffsre?|a?dlatch|dlatchsr)$/;

/** Gives the node of each stored bit. An enable becomes a multiplexer. */
export function addStorageCell(logic: Logic, scope: ModuleScope, cell: WordCell, process?: Process): Bits {
  const pin = (name: string): Bits => scope.nodes(cell.connections[name]);
  const trigger = (name: string, bit = 0): Trigger => ({
    node: pin(name)[bit],
    level: numberIn(cell, `${name}_POLARITY`) ? 1 : 0,
  });
  const type = cell.type.includes('latch') ? 'latch' : 'flipFlop';
  const has = (name: string): boolean => name in cell.connections;
  const [data, load] = [pin('D'), pin('AD')];
  const enable = has('EN') ? trigger('EN') : undefined;
  return pin('Q').map((wire, bit) => {
    const fixed = { 0: ZERO, 1: ONE }[cell.parameters.ARST_VALUE?.at(-1 - bit) ?? ''] ?? UNUSED;
    const overrides: Storage['overrides'] = [
      ...(has('ARST') ? [{ ...trigger('ARST'), value: fixed }] : []),
      ...(has('ALOAD') ? [{ ...trigger('ALOAD'), value: load[bit] }] : []),
      ...(has('CLR')
        ? [
            { ...trigger('CLR', bit), value: ZERO },
            { ...trigger('SET', bit), value: ONE },
          ]
        : []),
    ];
    if (type === 'latch')
      return scope.addStorage(wire, { type, data: data[bit], trigger: enable as Trigger, overrides, process });
    const [whenOne, whenZero] = enable?.level === 0 ? [wire, data[bit]] : [data[bit], wire];
    const next = logic.mux(enable?.node ?? ONE, whenOne, whenZero);
    return scope.addStorage(wire, { type, data: next, trigger: trigger('CLK'), overrides, process });
  });
}
