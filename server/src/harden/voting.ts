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
  type Port,
  sourcesOf,
} from '../netlist/netlist.ts';
import { faninCone } from '../netlist/traverse.ts';
import type { Ballot, Check, Twin, Vote } from '../prove/claims.ts';
import { type ReplicaLogic, type Seats, seatsAt } from './replica.ts';
import type { Construction } from './scheme.ts';
import { type Member, ORIGINAL, pinsOf, plainVoter, type Term, UNDER, type Voter } from './voters.ts';
import { checkTerm, votingStyle, type VotingStyle } from './voting-style.ts';

export interface ReplicaPart extends Part {
  /** Starts the name of each of its nets. */
  readonly prefix: string;
}

export interface VotingPlan {
  readonly replicas: readonly ReplicaLogic[];
  readonly parts: readonly ReplicaPart[];
  readonly style?: VotingStyle;
  /** By endpoint, where it is not the style's plain voter. */
  readonly voters?: readonly (Voter | undefined)[];
}

export const OWN_PART: Part = { name: 'original', description: 'The original design, gate for gate.' };
const VOTER: Part = {
  name: 'voter',
  description: 'The voters. An upset here is not masked: map these gates to hardened cells.',
};
const CHECKER: Part = {
  name: 'checker',
  description: 'The checker: the alarm rises when the replicas contradict the original.',
};
const CHECKER_PART = 3;
/** That of copy 0, which the others follow. */
const VOTER_PART = 4;
const ALARM = 'alarm';
const ALARM_PINS = 4;

/** Sets two replicas beside the original, with a voter or checker on each output and state bit. All read the voted state. */
export function withVoters(original: Netlist, plan: VotingPlan): Omit<Construction, 'notes'> {
  return new VotedDesign(original, plan, plan.style ?? votingStyle({})).construct();
}

/** Whether replicas can outvote the logic behind a net: an input, a flip-flop or a constant has none. */
export function hasOwnLogic(graph: Graph, node: number): boolean {
  return isGate(kindOf(graph, node)) && !isConstant(kindOf(graph, node));
}

/** An endpoint at which replicas meet the original. */
interface Meeting {
  readonly endpoint: number;
  readonly seats: Seats;
}

class VotedDesign {
  private readonly builder = new NetlistBuilder();
  private readonly pool: NamePool;
  private readonly partOf: number[] = [];
  private readonly votes: Vote[] = [];
  private readonly checks: Check[] = [];
  private readonly twins: Twin[] = [];
  private readonly shared = new Set<number>();
  /** Each falls when its check objects. */
  private readonly checkNets: number[] = [];
  /** For each node of the original, the node that the original's gates now read. */
  private readonly moved: number[] = [];
  private readonly outputName = new Map<number, string>();
  private readonly alarmName?: string;
  private readonly endpoints: readonly number[];
  /** By the gate at which they meet, and by the flip-flop after which they meet. */
  private readonly meetings = new Map<number, Meeting>();
  /** For each flip-flop of the original, that of each copy which has one. */
  private readonly stored = new Map<number, Map<number, number>>();
  /** The flip-flops whose D pin has a meeting. */
  private readonly votedBefore: ReadonlySet<number>;
  /** For each copy, its net at each endpoint. */
  private readonly computed: (readonly number[])[] = [];

  constructor(
    private readonly original: Netlist,
    private readonly plan: VotingPlan,
    private readonly style: VotingStyle,
  ) {
    const names = outputNames(original);
    this.pool = new NamePool([...original.names, ...names, ...original.ports.map(({ name }) => name)]);
    this.endpoints = endpointsOf(original);
    original.outputs.forEach((node, index) => {
      if (!this.outputName.has(node) || names[index] === original.names[node]) this.outputName.set(node, names[index]);
    });
    this.endpoints.forEach((net, endpoint) => {
      const index = endpoint - original.outputs.length;
      const isStored = index >= 0 && !style.isBeforeFlipFlops;
      const node = isStored ? original.flipFlops[index].node : net;
      const seats = seatsAt(plan.replicas, endpoint, style.sides);
      if (seats.size > 0 && (isStored || hasOwnLogic(original, net)) && !this.meetings.has(node))
        this.meetings.set(node, { endpoint, seats });
    });
    // An alarm that nothing can raise would pass for protection.
    if (style.hasAlarm && this.meetings.size > 0) {
      const isPort = original.ports.some(({ name }) => name === ALARM);
      this.alarmName = isPort ? this.pool.claim(`atmr_${ALARM}`) : ALARM;
    }
    this.votedBefore = new Set(original.flipFlops.flatMap(({ node, next }) => (this.meetings.has(next) ? [node] : [])));
  }

  construct(): Omit<Construction, 'notes'> {
    const { original, moved, plan } = this;
    for (const port of original.ports)
      if (port.direction === 'input') for (const node of port.nodes) this.copyNode(node);
    for (const { node } of original.flipFlops) this.addFlipFlops(node);
    for (const gate of gatesOf(original)) this.copyNode(gate);
    this.computed.push(this.endpoints.map((node) => moved[node]));
    plan.replicas.forEach((_, index) => this.computed.push(this.addReplica(index + 1)));

    const settled = new Map<number, number>();
    for (const node of this.meetings.keys()) if (hasOwnLogic(original, node)) settled.set(node, this.meet(node));
    const flipFlops = original.flipFlops.flatMap((flipFlop, index) => this.connect(flipFlop, index, settled));
    const ports = original.ports.map((port) => ({
      ...port,
      nodes: port.nodes.map((node) => settled.get(node) ?? moved[node]),
    }));
    const alarm = this.alarmName === undefined ? [] : [this.addAlarm(this.alarmName)];
    const ownVoters = plan.parts.map(({ name }) => ({
      name: `${name}_voter`,
      description: `The voters that ${name} reads.`,
    }));
    return {
      netlist: this.builder.netlist(original.name, [...ports, ...alarm], flipFlops),
      partition: {
        parts: [OWN_PART, ...plan.parts, CHECKER, VOTER, ...ownVoters],
        partOf: Uint8Array.from(this.partOf),
      },
      claims: {
        flipFlops: Array.from(this.stored.values(), (copies) => copies.get(0) as number),
        votes: this.votes,
        twins: this.twins,
        shared: [...this.shared],
        checks: alarm.length > 0 ? this.checks : undefined,
      },
      voters: new Set(this.partOf.flatMap((part, node) => (part >= CHECKER_PART ? [node] : []))),
    };
  }

  private add(part: number, kind: Kind, pins: Iterable<number>, name: string): number {
    this.partOf.push(part);
    return this.builder.add(kind, pins, name);
  }

  private addToReplica(copy: number, kind: Kind, pins: Iterable<number>, name: string): number {
    return this.add(copy, kind, pins, this.pool.claim(this.plan.parts[copy - 1].prefix + name));
  }

  /** A voter takes over the name of its output, and the net behind it becomes `<name>_raw`. */
  private copyNode(node: number): number {
    const { original, moved } = this;
    const name = original.names[node];
    const isVoted = this.style.rule && this.meetings.has(node) && this.outputName.get(node) === name;
    const isRenamed = isVoted || name === this.alarmName;
    const pins = faninsOf(original, node).map((fanin) => moved[fanin]);
    return (moved[node] = this.add(0, kindOf(original, node), pins, isRenamed ? this.pool.claim(`${name}_raw`) : name));
  }

  private addFlipFlops(node: number): void {
    const copies = new Map([[0, this.copyNode(node)]]);
    this.stored.set(node, copies);
    for (const copy of this.meetings.get(node)?.seats.values() ?? [])
      copies.set(copy, this.addToReplica(copy, Kind.FlipFlop, [], this.original.names[node]));
    if (copies.size > 1) this.moved[node] = this.meet(node);
  }

  /** Adds the logic behind the meetings that the copy has a seat at, and gives its node for each endpoint. */
  private addReplica(copy: number): number[] {
    const { original, moved } = this;
    const { logic, names, shared } = this.plan.replicas[copy - 1];
    const roots = new Map<number, number>();
    for (const { endpoint, seats } of this.meetings.values())
      if ([...seats.values()].includes(copy)) roots.set(logic.outputs[endpoint], endpoint);
    const needed = faninCone(logic, roots.keys(), shared);
    const placed: number[] = [];
    sourcesOf(original).forEach((source, index) => {
      if (needed[logic.inputs[index]]) placed[logic.inputs[index]] = this.sourceFor(copy, source);
    });
    let unnamed = 0;
    for (const gate of gatesOf(logic).filter((node) => needed[node])) {
      if (shared?.has(gate)) {
        this.shared.add((placed[gate] = moved[gate]));
        continue;
      }
      const endpoint = roots.get(gate);
      const name =
        names?.[gate] ?? (endpoint === undefined ? `n${++unnamed}` : original.names[this.endpoints[endpoint]]);
      const pins = faninsOf(logic, gate).map((fanin) => placed[fanin]);
      placed[gate] = this.addToReplica(copy, kindOf(logic, gate), pins, name);
    }
    return logic.outputs.map((node) => placed[node]);
  }

  /** With triple voters a replica reads a voter of its own, or a flip-flop of its own behind one. */
  private sourceFor(copy: number, source: number): number {
    const copies = this.stored.get(source);
    if (!copies || !this.style.isTriple) return this.moved[source];
    if (!this.style.isBeforeFlipFlops)
      return this.meetings.has(source) ? this.addVoter(source, copy) : this.moved[source];
    if (!this.votedBefore.has(source)) return this.moved[source];
    const node = this.addToReplica(copy, Kind.FlipFlop, [], this.original.names[source]);
    copies.set(copy, node);
    this.twins.push({ node, original: this.moved[source], copy });
    return node;
  }

  private connect(flipFlop: FlipFlop, index: number, settled: ReadonlyMap<number, number>): FlipFlop[] {
    const template = moveFlipFlop(flipFlop, (node) => this.moved[node]);
    const nextFor = (copy: number): number => {
      if (!this.style.isBeforeFlipFlops) return this.computed[copy][this.original.outputs.length + index];
      return copy === 0 ? (settled.get(flipFlop.next) ?? template.next) : this.addVoter(flipFlop.next, copy);
    };
    return Array.from(this.stored.get(flipFlop.node) ?? [], ([copy, node]) => ({
      ...template,
      node,
      next: nextFor(copy),
    }));
  }

  /** Adds what the style has for a meeting, and gives the net that comes out of it. */
  private meet(node: number): number {
    const { nets, ballot, sides } = this.membersAt(node);
    if (this.style.hasAlarm) {
      const stem = `check_${this.stemOf(node)}`;
      this.checkNets.push(this.addTerm(CHECKER_PART, checkTerm(sides), nets, stem, this.pool.claim(stem)));
      this.checks.push({ ...ballot, side: sides.length === 2 ? undefined : sides[0] === UNDER ? 'under' : 'over' });
    }
    return this.style.rule ? this.addVoter(node, 0) : nets[ORIGINAL];
  }

  private addVoter(node: number, reader: number): number {
    const { nets, ballot, voter } = this.membersAt(node);
    const stem = `vote_${reader > 0 ? this.plan.parts[reader - 1].prefix : ''}${this.stemOf(node)}`;
    const name = (reader === 0 ? this.outputName.get(node) : undefined) ?? this.pool.claim(stem);
    const output = this.addTerm(VOTER_PART + reader, voter.term, nets, stem, name);
    this.votes.push({ ...ballot, output, rule: voter.rule, reader: this.style.isTriple ? reader : undefined });
    return output;
  }

  private membersAt(node: number): { nets: number[]; ballot: Ballot; sides: Member[]; voter: Voter } {
    const { endpoint, seats } = this.meetings.get(node) as Meeting;
    const netOf = (copy: number): number => this.stored.get(node)?.get(copy) ?? this.computed[copy][endpoint];
    const sides = [...seats.keys()];
    const voter = this.plan.voters?.[endpoint] ?? plainVoter(this.style.rule ?? 'majority', sides);
    const nets = [netOf(0)];
    const replicas = Array.from(seats, ([side, copy]) => ({
      node: (nets[side] = netOf(copy)),
      copy,
      bound: this.plan.replicas[copy - 1].bounds[endpoint],
      isInverted: voter.inverted.includes(side),
    }));
    return { nets, ballot: { original: nets[ORIGINAL], replicas }, sides, voter };
  }

  private stemOf(node: number): string {
    return this.outputName.get(node) ?? this.original.names[node];
  }

  private addTerm(part: number, whole: Term, nets: readonly number[], stem: string, name: string): number {
    let inner = 0;
    const add = (term: Term): number => {
      if (typeof term === 'number') return nets[term];
      const pins = pinsOf(term).map(add);
      return this.add(part, term[0], pins, term === whole ? name : this.pool.claim(`${stem}_${inner++}`));
    };
    return add(whole);
  }

  private addAlarm(name: string): Port {
    const queue = [...this.checkNets];
    while (queue.length > ALARM_PINS)
      queue.push(this.add(CHECKER_PART, Kind.And, queue.splice(0, ALARM_PINS), this.pool.claim('check_all')));
    const kind = queue.length === 1 ? Kind.Not : Kind.Nand;
    return { name, direction: 'output', nodes: [this.add(CHECKER_PART, kind, queue, name)] };
  }
}
