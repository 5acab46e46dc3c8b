import type { Part } from '../formats/written.ts';
import { moveFlipFlop, NetlistBuilder } from '../netlist/builder.ts';
import { isConstant, isGate, Kind } from '../netlist/kind.ts';
import { NamePool } from '../netlist/names.ts';
import {
  endpointsOf,
  faninsOf,
  type FlipFlop,
  gatesOf,
  type Graph,
  kindOf,
  type Netlist,
  outputNames,
  sourcesOf,
} from '../netlist/netlist.ts';
import { faninCone } from '../netlist/traverse.ts';
import type { Replica, Vote } from '../prove/claims.ts';
import { type ReplicaLogic, takesPart } from './replica.ts';
import type { Construction } from './scheme.ts';

export interface ReplicaPart extends Part {
  /** Starts the name of each of its nets. */
  readonly prefix: string;
}

const ORIGINAL: Part = { name: 'original', description: 'The original design, gate for gate.' };
const VOTER: Part = {
  name: 'voter',
  description: 'The voters. An upset here is not masked: map these gates to hardened cells.',
};
const VOTER_PART = 3;

/** Sets two replicas beside the original, with a voter on each output and after each flip-flop. All read the voted state. */
export function withVoters(
  original: Netlist,
  replicas: readonly ReplicaLogic[],
  parts: readonly ReplicaPart[],
): Omit<Construction, 'notes'> {
  return new VotedDesign(original, replicas, parts).construct();
}

/** The replicas that vote on an endpoint, and the gate that is left of the majority if only one does. */
interface Ballot {
  readonly endpoint: number;
  readonly copies: readonly number[];
  readonly gate: Kind.And | Kind.Or;
}

class VotedDesign {
  private readonly builder = new NetlistBuilder();
  private readonly pool: NamePool;
  private readonly partOf: number[] = [];
  private readonly votes: Vote[] = [];
  /** For each node of the original, the node that its readers now read. */
  private readonly moved: number[] = [];
  private readonly outputName = new Map<number, string>();

  constructor(
    private readonly original: Netlist,
    private readonly replicas: readonly ReplicaLogic[],
    private readonly parts: readonly ReplicaPart[],
  ) {
    const names = outputNames(original);
    this.pool = new NamePool([...original.names, ...names, ...original.ports.map(({ name }) => name)]);
    original.outputs.forEach((node, index) => {
      if (!this.outputName.has(node) || names[index] === original.names[node]) this.outputName.set(node, names[index]);
    });
  }

  construct(): Omit<Construction, 'notes'> {
    const { original, moved } = this;
    const endpoints = endpointsOf(original);
    const stateBallots = original.flipFlops.map((_, index) => this.ballot(original.outputs.length + index));
    const outputBallots = new Map<number, Ballot>();
    original.outputs.forEach((node, index) => {
      const ballot = this.ballot(index);
      if (hasOwnLogic(original, node) && ballot.copies.length > 0 && !outputBallots.has(node))
        outputBallots.set(node, ballot);
    });

    for (const port of original.ports) {
      if (port.direction === 'input') for (const node of port.nodes) this.copyNode(node, false);
    }
    const stored = original.flipFlops.map(({ node }, index) => this.addVotedFlipFlop(node, stateBallots[index]));
    for (const gate of gatesOf(original)) this.copyNode(gate, outputBallots.has(gate));
    const ballots = [...outputBallots.values(), ...stateBallots];
    const replicaOutputs = this.replicas.map((_, index) => this.addReplica(index + 1, ballots));
    const computed = (copy: number, endpoint: number): number =>
      copy === 0 ? moved[endpoints[endpoint]] : replicaOutputs[copy - 1][endpoint];

    const flipFlops = original.flipFlops.flatMap((flipFlop, index) => {
      const { endpoint, copies } = stateBallots[index];
      const template = moveFlipFlop(flipFlop, (node) => moved[node]);
      return [0, ...copies].map((copy, at): FlipFlop => ({
        ...template,
        node: stored[index][at],
        next: computed(copy, endpoint),
      }));
    });
    const voted = new Map(
      Array.from(outputBallots, ([node, ballot]) => [
        node,
        this.addVoter(
          node,
          ballot,
          [0, ...ballot.copies].map((copy) => computed(copy, ballot.endpoint)),
        ),
      ]),
    );
    const ports = original.ports.map((port) => ({
      ...port,
      nodes: port.nodes.map((node) => voted.get(node) ?? moved[node]),
    }));
    return {
      netlist: this.builder.netlist(original.name, ports, flipFlops),
      partition: { parts: [ORIGINAL, ...this.parts, VOTER], partOf: Uint8Array.from(this.partOf) },
      claims: { flipFlops: stored.map(([own]) => own), votes: this.votes },
      voters: new Set(this.partOf.flatMap((part, node) => (part === VOTER_PART ? [node] : []))),
    };
  }

  private ballot(endpoint: number): Ballot {
    const copies = this.replicas.flatMap((replica, index) => (takesPart(replica, endpoint) ? [index + 1] : []));
    const absent = this.replicas.find((replica) => !takesPart(replica, endpoint));
    const gate = absent?.bounds[endpoint] === 'over' ? Kind.Or : Kind.And;
    return { endpoint, copies, gate };
  }

  private add(part: number, kind: Kind, pins: Iterable<number>, name: string): number {
    this.partOf.push(part);
    return this.builder.add(kind, pins, name);
  }

  /** A voter takes over the name of its output, and the net behind it becomes `<name>_raw`. */
  private copyNode(node: number, isVoted: boolean): number {
    const { original, moved } = this;
    const name = original.names[node];
    const ownName = isVoted && this.outputName.get(node) === name ? this.pool.claim(`${name}_raw`) : name;
    return (moved[node] = this.add(
      0,
      kindOf(original, node),
      faninsOf(original, node).map((fanin) => moved[fanin]),
      ownName,
    ));
  }

  private addVotedFlipFlop(node: number, ballot: Ballot): number[] {
    const own = this.copyNode(node, ballot.copies.length > 0);
    const name = this.original.names[node];
    const stored = [
      own,
      ...ballot.copies.map((copy) =>
        this.add(copy, Kind.FlipFlop, [], this.pool.claim(this.parts[copy - 1].prefix + name)),
      ),
    ];
    if (stored.length > 1) this.moved[node] = this.addVoter(node, ballot, stored);
    return stored;
  }

  /** Adds the logic behind the votes that the copy takes part in, and gives its node for each endpoint. */
  private addReplica(copy: number, ballots: readonly Ballot[]): number[] {
    const { original, moved } = this;
    const { logic, names } = this.replicas[copy - 1];
    const endpoints = endpointsOf(original);
    const roots = new Map(
      ballots.flatMap(({ endpoint, copies }) =>
        copies.includes(copy) ? [[logic.outputs[endpoint], endpoint] as const] : [],
      ),
    );
    const needed = faninCone(logic, roots.keys());
    const placed: number[] = [];
    sourcesOf(original).forEach((source, index) => (placed[logic.inputs[index]] = moved[source]));
    let unnamed = 0;
    for (const gate of gatesOf(logic).filter((node) => needed[node])) {
      const endpoint = roots.get(gate);
      const name = names?.[gate] ?? (endpoint === undefined ? `n${++unnamed}` : original.names[endpoints[endpoint]]);
      const pins = faninsOf(logic, gate).map((fanin) => placed[fanin]);
      placed[gate] = this.add(copy, kindOf(logic, gate), pins, this.pool.claim(this.parts[copy - 1].prefix + name));
    }
    return logic.outputs.map((node) => placed[node]);
  }

  private addVoter(node: number, { endpoint, copies, gate }: Ballot, nets: readonly number[]): number {
    const base = this.outputName.get(node) ?? this.original.names[node];
    const inner = (suffix: string): string => this.pool.claim(`vote_${base}${suffix}`);
    const name = this.outputName.get(node) ?? inner('');
    const pairs =
      nets.length === 3
        ? nets.map((net, at) => this.add(VOTER_PART, Kind.Nand, [net, nets[(at + 1) % 3]], inner(`_${at}`)))
        : undefined;
    const output = this.add(VOTER_PART, pairs ? Kind.Nand : gate, pairs ?? nets, name);
    const replicas = copies.map((copy, at): Replica => ({
      node: nets[at + 1],
      copy,
      bound: this.replicas[copy - 1].bounds[endpoint],
    }));
    this.votes.push({ output, original: nets[0], replicas });
    return output;
  }
}

function hasOwnLogic(graph: Graph, node: number): boolean {
  return isGate(kindOf(graph, node)) && !isConstant(kindOf(graph, node));
}
