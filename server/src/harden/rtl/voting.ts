import { isGate } from '../../netlist/kind.ts';
import { kindOf } from '../../netlist/netlist.ts';
import { alarmOf } from '../../prove/claims.ts';
import { wrapped } from '../../verilog/emit-logic.ts';
import type { TopNames } from '../../verilog/emit-names.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Construction } from '../scheme.ts';
import type { CorePlan } from './core-plan.ts';
import type { Core } from './core.ts';
import { RAW_PORT, VOTED_PORT } from './registers.ts';

/** The core's outputs and registers go to the voters, and the voted state comes back. */
export function votingPlan(built: Construction, core: Core): CorePlan {
  // Verilator takes `{state} = bits` for an assignment to the enum itself.
  const hasBraces = [core.text, ...core.copies].some((module) => module.includes(`} = ${VOTED_PORT}`));
  return {
    core,
    netlist: built.netlist,
    leaving: built.claims.flipFlops,
    wiring: (top) => wiring(core, built, top),
    waivers: hasBraces ? ['verilator lint_off ENUMVALUE'] : [],
    notes: [],
  };
}

/** Each output of the core drives the net behind its voter. One that the vote on the state already gives is left open. */
function wiring(
  core: Core,
  { netlist, claims, partition }: Construction,
  top: TopNames,
): ReturnType<CorePlan['wiring']> {
  const behind = new Map(claims.votes.map(({ output, original }) => [output, original]));
  partition.ownOutputs?.forEach((node, index) => behind.set(netlist.outputs[index], node));
  const voted = new Map(claims.votes.flatMap(({ output, original, reader }) => (reader ? [] : [[original, output]])));
  const spare: string[] = [];
  const spareNet = (stem: string): string => spare[spare.push(top.pool.claim(stem)) - 1];
  const driven = new Set<number>();
  const outputNet = (output: number): string => {
    const node = behind.get(output) ?? output;
    if (driven.has(node) || partition.partOf[node] !== 0 || !isGate(kindOf(netlist, node))) return spareNet('unused');
    driven.add(node);
    return top.nets[node];
  };
  const connect = (port: string, nets: readonly string[]): string =>
    nets.length > 1 ? wrapped(`    .${port}({`, nets, '})') : `    .${port}(${nets[0]})`;
  const ports = (alarmOf(netlist, claims) ? netlist.ports.slice(0, -1) : netlist.ports).map(
    ({ name, direction, nodes }) =>
      connect(identifier(name), direction === 'input' ? [identifier(name)] : nodes.map(outputNet)),
  );
  const state = core.bits.toReversed().map((index) => {
    const node = claims.flipFlops[index];
    return index < 0 ? Array<string>(2).fill(spareNet('unvoted')) : [top.nets[node], top.nets[voted.get(node) ?? node]];
  });
  if (state.length > 0)
    ports.push(
      ...[RAW_PORT, VOTED_PORT].map((port, side) =>
        connect(
          port,
          state.map((nets) => nets[side]),
        ),
      ),
    );
  return { lines: spare.length > 0 ? [wrapped('  wire ', spare, ';')] : [], connections: ports };
}
