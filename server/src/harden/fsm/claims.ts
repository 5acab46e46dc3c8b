import { resettingLevels } from '../../analysis/machines/machine.ts';
import {
  controlsOf,
  nodeNamed,
  type Register,
  registersOf,
  type RtlDesign,
} from '../../analysis/machines/registers.ts';
import type { Control } from '../../netlist/netlist.ts';
import type { Alarm, Claim, ProtectedRegister, Protection } from '../../prove/sequential/protection.ts';
import { bitName, fullName, qualified } from '../../verilog/rtl/flat.ts';
import type { MachineEdit } from './job.ts';
import type { Renaming } from '../text/route.ts';

/** One instance of a hardened machine in the design that was read back. */
export interface Placed {
  readonly edit: MachineEdit;
  readonly register: Register;
  readonly original?: Register;
  /** The instance of its guard. */
  readonly guard?: number;
}

export function placeMachines(original: RtlDesign, design: RtlDesign, edits: readonly MachineEdit[]): Placed[] {
  const [before, after] = [original, design].map(registersOf);
  const pathOf = ({ rtl }: RtlDesign, { signal, declared, read }: Register): string =>
    qualified(rtl, signal.instance, signal.local.slice(0, -declared.name.length) + read.name);
  return edits.flatMap((edit) => {
    const { module, register: name, scope } = edit.machine;
    const own = after.filter(
      ({ module: { syntax }, read }) =>
        syntax.name.text === module && read.name === name && read.labels.join() === scope.join(),
    );
    if (own.length === 0) throw new Error(`the edited text lacks the register '${name}'`);
    return own.map((register) => {
      const path = pathOf(design, register);
      const guardPath = path.slice(0, -name.length) + edit.guard?.instance;
      const guard = design.rtl.instances.findIndex((instance) => instance.path === guardPath);
      if (edit.guard && guard < 0) throw new Error(`the edited text lacks the instance '${guardPath}'`);
      return {
        edit,
        register,
        original: before.find((other) => pathOf(original, other) === path),
        guard: edit.guard && guard,
      };
    });
  });
}

/** What the edits are meant to achieve, in the nodes of the two designs. */
export function protectionOf(
  original: RtlDesign,
  design: RtlDesign,
  placed: readonly Placed[],
  { alarm, renamings }: { readonly alarm?: Alarm; readonly renamings: readonly Renaming[] },
): Protection {
  const originalNamed = new Map(original.netlist.flipFlops.map(({ node }) => [original.netlist.names[node], node]));
  const copies = new Map<number, number>();
  design.rtl.storage.forEach(({ name }, index) => {
    if (!name) return;
    const { instance, declared } = name.signal;
    const { module, parent } = design.rtl.instances[instance];
    const renaming = renamings.find((other) => other.module === module?.name && other.to === declared?.name);
    const owner = placed.find(({ guard }) => guard === instance)?.register;
    const scope = owner?.signal.local.slice(0, -owner.declared.name.length) ?? '';
    const candidates = owner ? [scope, ''].map((prefix) => qualified(design.rtl, parent, prefix + bitName(name))) : [];
    if (renaming)
      candidates.push(
        fullName(design.rtl, name).replace(new RegExp(`${renaming.to}(?=(\\[\\d+\\])?$)`), renaming.from),
      );
    const twin = candidates.flatMap((candidate) => originalNamed.get(candidate) ?? []).at(0);
    if (twin !== undefined) copies.set(design.netlist.flipFlops[index].node, twin);
  });
  const resetting = (side: RtlDesign, pick: (one: Placed) => Register | undefined): Control[] =>
    placed.flatMap((one) => {
      const register = pick(one);
      return register ? controlsOf(side, register.signal.instance, resettingLevels(one.edit.machine)) : [];
    });
  return {
    original: original.netlist,
    design: design.netlist,
    alarm,
    registers: placed.map((one) => protectedRegister(original, design, one, copies)),
    copies,
    resetting: [resetting(original, (one) => one.original), resetting(design, (one) => one.register)],
  };
}

function protectedRegister(
  original: RtlDesign,
  design: RtlDesign,
  placed: Placed,
  copies: ReadonlyMap<number, number>,
): ProtectedRegister {
  const { edit, register, guard } = placed;
  const { machine } = edit;
  const nodesOf = (own?: Register): number[] => own?.bits.flatMap((bit) => bit?.flipFlop.node ?? []) ?? [];
  const storedIn = (
    { netlist, rtl }: RtlDesign,
    instance: number | undefined,
    isWanted: (name: string) => boolean,
  ): number[] =>
    netlist.flipFlops.flatMap(({ node }, index) => {
      const signal = rtl.storage[index].name?.signal;
      return signal && signal.instance === instance && isWanted(signal.declared?.name ?? '') ? [node] : [];
    });
  const checks = storedIn(design, guard, (name) => name === edit.guard?.check);
  const isCompanion = (name: string): boolean => machine.companions.includes(name);
  const { instance, local } = register.signal;
  return {
    name: qualified(design.rtl, instance, local.slice(0, -register.declared.name.length) + machine.register),
    before: nodesOf(placed.original),
    state: nodesOf(register),
    checks,
    hasFewStates: machine.states.length > 0,
    companions: {
      before: storedIn(original, placed.original?.signal.instance, isCompanion),
      after: [
        ...storedIn(design, instance, isCompanion),
        ...storedIn(design, guard, isCompanion),
        ...storedIn(design, guard, () => true).filter((node) => !copies.has(node) && !checks.includes(node)),
      ],
    },
    resets: [
      ...controlsOf(design, instance, machine.start.resets),
      ...(register.bits.find(Boolean)?.flipFlop.resets ?? []),
    ],
    claim: claimOf(design, placed),
  };
}

function claimOf(design: RtlDesign, { edit, register, guard }: Placed): Claim {
  const { claim, recovery, used = [] } = edit;
  if (claim === 'recovers') return { type: claim, used, target: recovery?.target ?? '' };
  if (claim === 'corrects') return { type: claim, mayPause: register.hasDerivedClock };
  const trigger = recovery && nodeNamed(design, guard ?? 0, recovery.trigger);
  if (recovery && trigger === undefined) throw new Error(`the edited text lacks the net '${recovery.trigger}'`);
  return { type: claim, recovery: recovery && { target: recovery.target, trigger: trigger as number } };
}
