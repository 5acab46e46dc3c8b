import type { Word } from '../../engines/aig/words.ts';
import type { Control } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import type { ModuleCode } from '../../verilog/code/module-code.ts';
import { identifier } from '../../verilog/identifiers.ts';
import { RESET_NAME } from '../../verilog/resets.ts';
import type { Level, Start } from './machine.ts';
import { controlsOf, type Register, type RtlDesign } from './registers.ts';
import { Step } from './step.ts';

export interface Started extends Start {
  /** The resets, inactive. */
  readonly running: readonly Control[];
  /** What holds while it is being reset. */
  readonly resetting: readonly Control[];
}

/**
 * How a register gets its first value. A reset is a net of its module that alone forces a constant: an edge of its
 * block, a net named like a reset, or, if the register would have no start otherwise, any net. Unless it `isThorough`,
 * the only such net that it tries is the first that the block reads.
 */
export function startOf(design: RtlDesign, register: Register, code: ModuleCode, isThorough: boolean): Started {
  const { netlist } = design;
  const { bits, declared, signal } = register;
  const controlOf = (level: Level): Control[] => controlsOf(design, signal.instance, [level]);
  const cone = faninCone(
    netlist,
    bits.flatMap((bit) => bit?.flipFlop.next ?? []),
  );
  const forcedBy = (...levels: Level[]): Word | undefined => {
    const held = levels.flatMap(controlOf).filter(({ input }) => cone[input]);
    return held.length === levels.length ? new Step(netlist, bits, held).forced : undefined;
  };
  const blocks = code.clockedBlocksOf(declared);
  const uses = blocks.flatMap(({ children }) => code.usesIn(children[0]));
  const read = uses.map(({ text, member }) => (member ? `${text}.${member.text}` : text));
  // Nets of an interface, such as `bus.rst`.
  const members = new Set(read.filter((_, at) => uses[at].member));
  const bothLevels = (names: Iterable<string>): Level[] =>
    [...new Set(names)].flatMap((name) =>
      ([1, 0] as const).map((level) => ({ net: members.has(name) ? name : identifier(name), level })),
    );

  const edges = blocks.flatMap((block) => code.edgesOf(block));
  const asynchronous = bits.find(Boolean)?.flipFlop.resets ?? [];
  const isTested = ({ net }: Level): boolean => read.includes(/(?<=^\\)\S+|[\w$.]+/.exec(net)?.[0] ?? '');
  const { ports, declarations } = code.module.syntax;
  const isNamed = (name: string): boolean =>
    RESET_NAME.test(members.has(name) ? name.slice(name.indexOf('.') + 1) : name) ||
    (netlist.syncResets ?? []).some(({ input }) => controlOf({ net: name, level: 1 }).at(0)?.input === input);
  const named = (names: Iterable<string>): Level[] => bothLevels([...names].filter(isNamed));
  const forcing = (levels: readonly Level[]): Level[] => levels.filter((level) => forcedBy(level) !== undefined);
  const isInitialised = bits.every((bit) => !bit || bit.flipFlop.init !== undefined);
  const initial = isInitialised ? bits.map((bit) => bit?.flipFlop.init ?? 0).join('') : undefined;

  let resets = [
    ...(asynchronous.length > 0 ? edges.filter(isTested) : forcing(edges)),
    ...forcing(named([...ports, ...members])),
  ];
  if (resets.length === 0) resets = forcing(named(declarations.keys())).slice(0, 1);
  let enable: Level | undefined;
  for (const reset of resets.length === 0 && isThorough ? named([...ports, ...read]) : []) {
    enable ??= bothLevels(read).find((other) => other.net !== reset.net && forcedBy(reset, other) !== undefined);
    if (enable && resets.length === 0) resets = [reset];
  }
  if (resets.length === 0 && !isInitialised)
    resets = forcing(bothLevels(isThorough ? [...read, ...ports] : read.slice(0, 1))).slice(0, 1);
  resets = [...new Map(resets.map((reset) => [reset.net, reset])).values()];

  const active = [...asynchronous, ...resets.flatMap(controlOf)];
  const resetting = [...active.slice(0, 1), ...(enable ? controlOf(enable) : [])];
  const running = active.map(({ input, level }): Control => ({ input, level: level ? 0 : 1 }));
  const afterReset = resetting.length > 0 ? new Step(netlist, bits, resetting).forced : undefined;
  return { code: afterReset ?? initial, initial, resets, enable, running, resetting };
}
