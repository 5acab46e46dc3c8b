import { findMachines, type MachineDesign, rtlDesignOf } from '../../analysis/machines/find.ts';
import { type Machine, resettingLevels } from '../../analysis/machines/machine.ts';
import { controlsOf, type Register, registersOf } from '../../analysis/machines/registers.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { withSat } from '../../engines/sat/solver.ts';
import type { Work } from '../../engines/work.ts';
import { type Frame, Product } from '../../prove/sequential/frame.ts';
import { checkSafety, type Safety } from '../../prove/sequential/safety.ts';
import { afterReset } from '../../prove/sequential/starts.ts';
import { isChecker } from '../../verilog/code/marks.ts';
import type { DesignReading } from '../../verilog/read-design.ts';
import { bitName, qualified } from '../../verilog/rtl/flat.ts';

const CONFLICTS = 10_000;
const CHECKER_NET = /^(error|pair|syndrome)(_\d+)?$/;

/** The machines of a design. A guard no longer fits if a run from reset, with no fault, makes its checker see an error. */
export async function auditedMachines(reading: DesignReading, work: Work): Promise<Machine[]> {
  const design = rtlDesignOf(reading);
  const machines = design ? await findMachines(design, work) : [];
  if (!design || machines.every(({ protection }) => protection.length === 0)) return machines;
  const registers = registersOf(design);
  return withSat((newSolver) =>
    machines.map((machine) => {
      const register = registers.find(
        ({ module, read }) => module.syntax.name.text === machine.module && read.name === machine.register,
      );
      const safety = register && quietOf(design, machine, register);
      const failure = safety && checkSafety(safety, CONFLICTS, newSolver);
      return failure?.status === 'refuted'
        ? { ...machine, falseAlarmAfter: (failure.trace?.cycles.length ?? 1) - 1 }
        : machine;
    }),
  );
}

function quietOf(design: MachineDesign, machine: Machine, register: Register): Safety | undefined {
  const { netlist, rtl } = design;
  const { instance } = register.signal;
  const guard = rtl.instances.findIndex(
    ({ parent, syntax, source }) =>
      parent === instance &&
      source &&
      isChecker(source) &&
      syntax?.name.text.replace(/_\d+$/, '') === `${machine.register}_guard`,
  );
  const net = rtl.signals.findLast((signal) => signal.instance === guard && CHECKER_NET.test(signal.local));
  const nodes = net?.bits.map(rtl.nodeOf) ?? [-1];
  if (nodes.includes(-1) || machine.start.code === undefined) return undefined;

  const product = new Product([netlist]);
  const latchNamed = new Map(netlist.flipFlops.map(({ node }, latch) => [netlist.names[node], latch]));
  const state = register.bits.flatMap((bit) => (bit ? [product.latchOf(0, bit.flipFlop.node) as number] : []));
  const [latches, twins] = [[...state], new Map<number, number>()];
  rtl.storage.forEach(({ name }, latch) => {
    if (name?.signal.instance !== guard) return;
    const twin = latchNamed.get(qualified(rtl, instance, bitName(name)));
    if (twin === undefined || state.includes(twin)) latches.push(latch);
    else twins.set(latch, twin);
  });
  const violated = (frame: Frame): number => {
    const bits = nodes.map((node) => frame.at(0, node));
    return net?.local.startsWith('pair') ? frame.aig.xor(bits[0], bits[1]) ^ 1 : anyOf(frame.aig, bits);
  };
  return {
    product,
    starts: [afterReset(product, [controlsOf(design, instance, resettingLevels(machine))])],
    properties: [{ failure: 'the checker sees an error', violated }],
    twins,
    clusters: [{ latches, hasFewValues: machine.states.length > 0 }],
  };
}
