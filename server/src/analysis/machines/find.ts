import type { Word } from '../../engines/aig/words.ts';
import { withSat } from '../../engines/sat/solver.ts';
import type { Work } from '../../engines/work.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { locate, type Source } from '../../netlist/source.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import { type Constants, constantsOf } from '../../verilog/code/constants.ts';
import { isChecker, isRegisterMark, marksOf, vendorMarkOf } from '../../verilog/code/marks.ts';
import { type ModuleCode, readCode } from '../../verilog/code/module-code.ts';
import { flowOf, type StateFlow } from '../../verilog/code/state-flow.ts';
import type { DesignReading } from '../../verilog/read-design.ts';
import { qualified } from '../../verilog/rtl/flat.ts';
import type { Declared, ModuleInUnit } from '../../verilog/rtl/outline.ts';
import { ambiguousRegister, unknownRegister } from '../named.ts';
import { isMachine, mayBeMachine, type Spelling } from './classify.ts';
import { type Machine, qualifiedName } from './machine.ts';
import { Places } from './places.ts';
import { merged, reachable, straysOf, type Subject } from './reach.ts';
import { type Register, registersOf, type RtlDesign, steersItself } from './registers.ts';
import { startOf } from './start.ts';
import { type Bounds, Step, type Successors } from './step.ts';

/** A register whose text lists its states may have many. Any other with so many is data. */
const LISTED: Bounds = { codes: 1024, successors: 1024, effort: 2e8 };
const COMPUTED: Bounds = { codes: 64, successors: 8, effort: 3e5 };

export interface MachineDesign extends RtlDesign {
  readonly sources: readonly Source[];
  /** For each node, the instance whose text made it. */
  readonly instanceOf: Int32Array;
}

/** Nothing for a netlist, which has no registers but only flip-flops. */
export function rtlDesignOf({ netlist, rtl, sources, symbols }: DesignReading): MachineDesign | undefined {
  return netlist && rtl && { netlist, rtl, sources, instanceOf: symbols.instanceOf };
}

/** The state machines under the top, each once however many instances it has. */
export async function findMachines(design: MachineDesign, work: Work): Promise<Machine[]> {
  const finder = new Finder(design);
  const machines: Machine[] = [];
  for (const instances of finder.registers.values()) {
    const [{ module, declared }] = instances;
    const marks = marksOf(module, declared);
    const isMarked = marks.length > 0;
    if (isChecker(module) || marks.some(isRegisterMark)) continue;
    if (!instances.some((register) => isMarked || steersItself(design.netlist, register))) continue;
    work.step('Finding state machines');
    const machine = await finder.describe(instances, isMarked);
    if (machine) machines.push(machine);
  }
  return machines;
}

/** Any registers, as machines. A name is `REGISTER`, `MODULE.REGISTER`, or a path from the top. */
export async function machinesNamed(design: MachineDesign, names: readonly string[]): Promise<Machine[]> {
  const finder = new Finder(design);
  const machines: Machine[] = [];
  for (const instances of new Set(
    names.map((name) => registerNamed(design, [...finder.registers.values()], name.trim())),
  ))
    machines.push((await finder.describe(instances, true)) as Machine);
  return machines;
}

function registerNamed(design: MachineDesign, all: readonly Register[][], name: string): Register[] {
  const namesOf = ({ module, read, signal }: Register): string[] => [
    qualifiedName({ module: module.syntax.name.text, scope: read.labels, register: read.name }),
    `${module.syntax.name.text}.${read.name}`,
    qualified(design.rtl, signal.instance, signal.local),
    read.name,
  ];
  const matching = [0, 1, 2, 3]
    .map((form) => all.filter((instances) => instances.some((register) => namesOf(register)[form] === name)))
    .find((found) => found.length > 0);
  const list = (registers: readonly Register[][]): string[] => registers.map(([first]) => namesOf(first)[0]);
  const word = design.rtl.storage.find((bit) => bit.name?.signal.declared?.name === name.replace(/^.*\.|\[.*/g, ''));
  const { declared, owner } = word?.name?.signal ?? {};
  if (!matching && declared?.dimensions && owner) {
    const { file, start } = owner.unit.expanded.spanOf(declared.places[0]);
    throw new Refusal(
      `${quoted(declared.name)} is an array; declare a register for each machine, as inside a generate loop`,
      locate(design.sources[file], start),
    );
  }
  if (!matching) throw unknownRegister(name, list(all));
  if (matching.length > 1) throw ambiguousRegister(name, list(matching));
  return matching[0];
}

interface Explored extends Subject {
  readonly places: Places;
  readonly states?: Successors;
}

interface ReadModule {
  readonly code: ModuleCode;
  readonly constants: Constants;
}

class Finder {
  readonly registers = new Map<Declared, Register[]>();
  private readonly codes = new Map<ModuleInUnit, ReadModule>();

  constructor(private readonly design: MachineDesign) {
    for (const register of registersOf(design))
      this.registers.set(register.declared, [...(this.registers.get(register.declared) ?? []), register]);
  }

  /** Nothing if the register is no machine, unless it `isWanted` anyway. */
  async describe(instances: readonly Register[], isWanted: boolean): Promise<Machine | undefined> {
    const [{ module, declared, read }] = instances;
    const { code, constants } = await this.codeOf(module);
    const flow = flowOf(code, constants, [declared, read]);
    const spellingOf = ({ bits }: Register): Spelling => {
      const { named, hasBareValues } = new Places(code, flow, bits.length, this.design.sources);
      return { source: flow.source, named, hasBareValues, isIndex: flow.isIndex };
    };
    if (!isWanted && !mayBeMachine(instances[0].bits.length, spellingOf(instances[0]))) return undefined;
    return withSat((newSolver) => {
      const explored = instances.map((register) => {
        const start = startOf(
          this.design,
          register,
          code,
          isWanted || flow.source === 'constants' || spellingOf(register).named.size > 2,
        );
        return this.explore({ graph: this.design.netlist, register, start, newSolver }, code, flow);
      });
      const behaves = ({ graph, register, start, states }: Explored): boolean => {
        const supportIn = (word: Word): number[] => new Step(graph, register.bits, start.running, word).support;
        const hasStart = start.code !== undefined || flow.source === 'constants';
        return states !== undefined && hasStart && isMachine({ graph: states, supportIn }, spellingOf(register));
      };
      return isWanted || explored.some(behaves) ? this.summarise(explored, code, flow) : undefined;
    });
  }

  private async codeOf(module: ModuleInUnit): Promise<ReadModule> {
    if (!this.codes.has(module)) {
      const code = await readCode(module);
      this.codes.set(module, { code, constants: await constantsOf(code, this.design.rtl.modules) });
    }
    return this.codes.get(module) as ReadModule;
  }

  private explore(subject: Subject, code: ModuleCode, flow: StateFlow): Explored {
    const { register, start } = subject;
    const places = new Places(code, flow, register.bits.length, this.design.sources);
    const starts = start.code === undefined ? places.assigned : [start.code, start.initial ?? start.code];
    const companions = [...flow.feeders]
      .flatMap((feeder) => this.registers.get(feeder) ?? [])
      .filter((other) => other !== register && other.signal.instance === register.signal.instance);
    const limits = flow.source === 'constants' ? LISTED : COMPUTED;
    return {
      ...subject,
      places,
      states: starts.length > 0 ? reachable(subject, starts, companions, limits) : undefined,
    };
  }

  private summarise(explored: readonly Explored[], code: ModuleCode, flow: StateFlow): Machine {
    const { rtl, sources } = this.design;
    const widthOf = ({ register }: Explored): number => register.bits.length;
    const [first] = explored.toSorted((a, b) => (b.states?.size ?? 0) - (a.states?.size ?? 0));
    const alike = explored.filter((other) => widthOf(other) === widthOf(first));
    const graph = merged(alike.every(({ states }) => states) ? alike.flatMap(({ states }) => states ?? []) : []);
    const used = new Set(graph.keys());
    const hasUnused = used.size > 0 && used.size < 2 ** widthOf(first);
    const unused = hasUnused ? alike.map((subject) => straysOf(subject, used)) : [];
    const traps = [...new Set(unused.flatMap((found) => found?.traps ?? []))];
    const { places, register } = first;
    const { module, declared, read } = register;
    const protection = marksOf(module, declared);
    const isCaught = protection.includes('fsm-safe') || protection.includes('recover');
    const dontCare = hasUnused && !isCaught && flow.dontCare ? code.spanOf(flow.dontCare) : undefined;
    const isDissolved = rtl.instances[register.signal.instance].module?.name !== module.syntax.name.text;
    const mayHideReset = isDissolved && first.start.resets.length === 0;
    const isKnown = hasUnused && !dontCare && !mayHideReset && (traps.length > 0 || unused.every(Boolean));
    const span = code.spanOf(read.places[read.places.length - 1]);
    const { rigid } = flow;
    const { code: startCode, initial, resets, enable } = first.start;
    return {
      module: module.syntax.name.text,
      register: read.name,
      scope: read.labels,
      span,
      instances: [...new Set(explored.map(({ register: { signal } }) => rtl.instances[signal.instance].path))],
      widths: [...new Set([first, ...explored].map(widthOf))],
      states: Array.from(used, (word) => places.state(word, span)),
      transitions: [...graph].flatMap(([from, next]) => next.map((to) => places.transition(from, to))),
      strays: merged(unused.flatMap((found) => found?.strays ?? [])),
      traps,
      locksUp: isKnown ? traps.length > 0 : null,
      dontCare,
      start: { code: startCode, initial, resets, enable },
      companions: [...(used.size > 0 ? flow.feeders : [])].flatMap((other) =>
        other !== declared && this.registers.has(other) ? [other.name] : [],
      ),
      protection,
      vendorProtection: vendorMarkOf(module, declared, sources),
      rigid: rigid && { span: code.spanOf(rigid.range), why: `${quoted(rigid.declared.name)} ${rigid.how}` },
      outsider: this.outsiderOf(register, code, flow),
      mayHideReset,
    };
  }

  private outsiderOf({ bits, signal, read }: Register, code: ModuleCode, { feeders }: StateFlow): string | undefined {
    const { netlist, rtl } = this.design;
    const foreign = [...feeders].filter((feeder) => feeder !== read && code.assignmentsTo(feeder).length === 0);
    const signals = rtl.signals.filter(
      ({ instance, declared }) => instance === signal.instance && foreign.includes(declared as Declared),
    );
    const fromState = signals.length > 0 ? fanoutCone(netlist, ...bits.flatMap((bit) => bit?.node ?? [])) : [];
    return signals.find((other) => other.bits.some((wire) => fromState[rtl.nodeOf(wire)]))?.local;
  }
}
