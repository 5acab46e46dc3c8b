import type { MachineDesign } from '../../analysis/machines/find.ts';
import type { Register } from '../../analysis/machines/registers.ts';
import type { Conditions } from '../../analysis/sampling.ts';
import type { Work } from '../../engines/work.ts';
import { isGate } from '../../netlist/kind.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import { kindOf, type Netlist, nodesWhere, spanOf } from '../../netlist/netlist.ts';
import { faninCone, fanoutCone } from '../../netlist/traverse.ts';
import { storedLike } from '../../prove/sequential/pairing.ts';
import type { Pairing } from '../../prove/sequential/protection.ts';
import { costOf } from '../cost.ts';
import type { Measures } from '../harden.ts';
import { measureBaseline, measureResiduals, type Residuals } from '../residual.ts';
import type { Placed } from './claims.ts';
import { CHECKER_HEADING } from './guard.ts';

export interface MachineMeasures extends Measures {
  /** Over the machines alone: their flip-flops, their next-state and output logic, and all that was added. */
  readonly machine: Residuals & { readonly overhead: number };
}

export async function measureMachines(
  [original, design]: readonly [MachineDesign, MachineDesign],
  placed: readonly Placed[],
  { alarm, seed, copies, ...conditions }: Conditions & Pick<Pairing, 'alarm' | 'copies'> & { readonly seed: number },
  work: Work,
): Promise<MachineMeasures> {
  const guards = new Set(placed.flatMap(({ guard }) => guard ?? []));
  const checkers = new Set(
    nodesWhere(design.netlist, (node) => guards.has(design.instanceOf[node]) && isChecker(design, node)),
  );
  const before = sitesOf(
    original,
    placed.flatMap((one) => one.original ?? []),
  );
  const after = sitesOf(
    design,
    placed.map(({ register }) => register),
  );
  const alarmOf = ({ ports }: Netlist): { nodes: readonly number[]; latency: number } | undefined => {
    const nodes = ports.find(({ name }) => name === alarm?.port)?.nodes;
    return nodes && { nodes, latency: alarm?.latency ?? 0 };
  };
  const baseline = await measureBaseline(original.netlist, seed, work, {
    ...conditions,
    workload: conditions.testWorkload ?? conditions.workload,
    alarm: alarmOf(original.netlist),
    isQuick: true,
    part: (node) => before.has(node),
  });
  const { part, ...whole } = await measureResiduals(baseline, design.netlist, checkers, work, {
    alarm: alarmOf(design.netlist),
    stored: storedLike(original.netlist, design.netlist, copies),
    part: (node) => after.has(node) || guards.has(design.instanceOf[node]),
  });
  const area = { before: areaOf(original.netlist), after: areaOf(design.netlist) };
  return {
    ...costOf(original.netlist, design.netlist, checkers),
    ...whole,
    sampling: baseline.sampling,
    area,
    depth: { before: logicDepth(original.netlist), after: logicDepth(design.netlist) },
    isWithinBudget: true,
    machine: {
      overhead: (area.after - area.before) / areaOf(original.netlist, (node) => before.has(node)),
      ...(part as Residuals),
    },
  };
}

function isChecker({ netlist, rtl, sources, instanceOf }: MachineDesign, node: number): boolean {
  const { module } = rtl.instances[instanceOf[node]];
  return (
    module !== undefined &&
    spanOf(netlist, node).start > sources[module.span.file].text.indexOf(CHECKER_HEADING, module.span.end)
  );
}

function sitesOf({ netlist, rtl, instanceOf }: MachineDesign, registers: readonly Register[]): Set<number> {
  const sites = new Set<number>();
  for (const { bits, signal, module } of registers) {
    const stored = bits.flatMap((bit) => bit ?? []);
    const ports = rtl.signals.filter(
      ({ instance, local }) => instance === signal.instance && module.syntax.ports.includes(local),
    );
    const toNext = faninCone(
      netlist,
      stored.map(({ flipFlop }) => flipFlop.next),
    );
    const toPorts = faninCone(
      netlist,
      ports.flatMap((port) => port.bits.map(rtl.nodeOf)).filter((node) => node >= 0),
    );
    const fromState = fanoutCone(netlist, ...stored.map(({ node }) => node));
    const isOwn = (node: number): boolean => instanceOf[node] === signal.instance && isGate(kindOf(netlist, node));
    for (const node of nodesWhere(
      netlist,
      (gate) => isOwn(gate) && (toNext[gate] | (toPorts[gate] & fromState[gate])) > 0,
    ))
      sites.add(node);
    for (const { flipFlop } of stored) sites.add(flipFlop.node);
  }
  return sites;
}
