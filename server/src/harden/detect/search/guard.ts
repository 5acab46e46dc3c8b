import type { NewSolver } from '../../../engines/sat/solver.ts';
import { type Graph, sourcesOf } from '../../../netlist/netlist.ts';
import { Guard } from '../../anneal/guard.ts';
import type { Network } from '../../anneal/network.ts';
import type { Checks } from '../checks.ts';
import { netOf } from './slots.ts';

/** Without a fault, no edit may change a claim: a watch is 0, and a prediction is right. */
export class QuietGuard extends Guard {
  private readonly nets: Int32Array;

  constructor(design: Graph, network: Network, checks: Checks, newSolver: NewSolver) {
    const sources = sourcesOf(design);
    super(network, sources.length, (values) => checks.learn(values), newSolver);
    this.nets = this.aig.addGraph(design, new Map(sources.map((node, index) => [node, this.inputs[index]])));
  }

  protected sourceOf(node: number): number {
    return this.nets[netOf(node)];
  }

  protected falsifies(_: number, before: number, after: number): number {
    return this.aig.xor(before, after);
  }
}
