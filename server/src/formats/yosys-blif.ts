// What Yosys's `write_blif` adds to the format.
import type { Draft, Pin } from '../netlist/draft.ts';
import { Kind } from '../netlist/kind.ts';
import type { Span } from '../netlist/source.ts';
import type { CoverLowering } from './cover.ts';
import type { NetScope } from './words.ts';
import type { YosysFlipFlop } from './yosys-cells.ts';

const CONSTANTS = [
  ['$false', Kind.Const0],
  ['$true', Kind.Const1],
  ['$undef', Kind.Const0],
] as const;

/** A flip-flop with an enable or a reset is a `.subckt` of a model that the file does not define. */
export function addYosysFlipFlop(
  draft: Draft,
  covers: CoverLowering,
  { clock, enable, reset }: YosysFlipFlop,
  pin: (formal: string) => Pin,
): void {
  const state = pin('Q');
  const name = draft.netNames[state.net];
  const enabled = (data: Pin): Pin =>
    enable === undefined
      ? data
      : draft.addHelper(`${name}$mux`, Kind.Mux, [pin('E'), ...(enable ? [data, state] : [state, data])], state.span);
  const cleared = (data: Pin): Pin => {
    if (!reset || reset.timing === 'asynchronous') return data;
    const result = { net: draft.addNet(`${name}$reset`), span: state.span };
    draft.helpers.add(result.net);
    covers.drive(result, [pin('R'), data], {
      cubes: [`${1 - reset.level}${1 - reset.value}`],
      inverted: reset.value === 1,
    });
    return result;
  };
  draft.addFlipFlop(state, reset?.timing === 'enabled' ? enabled(cleared(pin('D'))) : cleared(enabled(pin('D'))), {
    clock: { ...pin('C'), level: clock },
    resets: reset?.timing === 'asynchronous' ? [{ ...pin('R'), level: reset.level, value: reset.value }] : [],
  });
}

/** With `-impltf`, the constants are used and not defined. */
export function addImpliedConstants(draft: Draft, scope: NetScope, span: Span): void {
  for (const [name, kind] of CONSTANTS) {
    const net = scope.find(name);
    if (net !== undefined && !draft.drivers[net]) draft.drive({ net, span }, kind, []);
  }
}

/** The other names of a net are buffers, even once its logic is gone. As wires, they are an error only if they are read. */
export function loosenDeadAliases({ drivers }: Draft): void {
  const aliases = new Map<number, number[]>();
  drivers.forEach((driver, net) => {
    if (driver?.kind !== Kind.Buf && driver?.kind !== 'wire') return;
    const [{ net: source }] = driver.pins;
    if (!aliases.has(source)) aliases.set(source, []);
    aliases.get(source)?.push(net);
  });
  const dead = [...aliases.keys()].filter((net) => !drivers[net]);
  for (const source of dead) {
    for (const net of aliases.get(source) ?? []) {
      drivers[net] &&= { ...drivers[net], kind: 'wire' };
      dead.push(net);
    }
  }
}
