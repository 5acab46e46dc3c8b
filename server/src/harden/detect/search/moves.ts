import { FALSE } from '../../../engines/aig/aig.ts';
import type { Dice } from '../../../engines/random.ts';
import { faninsOf, kindOf } from '../../../netlist/netlist.ts';
import type { Editor } from '../../anneal/editor.ts';
import { copyGate } from '../../anneal/gates.ts';
import { type Network, Role } from '../../anneal/network.ts';
import type { Probe } from '../../anneal/probe.ts';
import { netOf, type Slots, tapOf } from './slots.ts';
import type { Subject } from '../subject.ts';
import type { Twins } from './twins.ts';

/** How likely a copy goes on through a gate that only it reads. One of these is drawn for each copy. */
const REACHES = [0, 0.5, 0.8, 1];
const SHARED_REACH = 0.4;
const MOST_COPIED = 40;
const MOST_SEARCHED = 12;

export interface Tools {
  readonly subject: Subject;
  readonly slots: Slots;
  readonly network: Network;
  readonly editor: Editor;
  readonly probe: Probe;
  readonly twins: Twins;
  readonly dice: Dice;
  /** Proves it. There must be no edit at hand. */
  readonly areEqual: (a: number, b: number) => boolean;
}

/** Edits of what is copied and what is compared. None can raise the alarm without a fault. Each says if it did anything. */
export class Moves {
  constructor(private readonly tools: Tools) {}

  /** A pin that reads the design reads a copy instead, so errors behind it no longer reach both sides. */
  deepen(node: number): boolean {
    const { network, editor, probe, subject, dice } = this.tools;
    const taps = network.pins[node].filter((pin) => pin > 1 && pin >> 1 < network.firstClaim);
    const source = taps.length > 0 ? dice.pick(taps) >> 1 : 0;
    if (source === 0 || !subject.canCopy(netOf(source))) return false;
    const isCopy = (reader: number): boolean =>
      network.readers[reader].some((next) => network.role[next] !== Role.Claim);
    const readers = [
      node,
      ...(dice.chance(0.6) ? network.readers[source].filter((other) => other !== node && isCopy(other)) : []),
    ];
    probe.markCone(...readers);
    const build = this.planCopy(netOf(source));
    if (!build) return false;
    editor.redirect(readers, source, build());
    return true;
  }

  /** The design's own net takes the place of a copy, which is perhaps compared there instead. */
  retract(gate: number): boolean {
    const { network, editor, dice } = this.tools;
    const tap = network.isGate(gate) ? this.provedTap(gate) : undefined;
    if (tap === undefined) return false;
    const readers = dice.chance(0.7) ? [...network.readers[gate]] : [dice.pick(network.readers[gate])];
    editor.redirect(readers, gate, tap);
    return true;
  }

  /** Compares a net with a copy, both ways or one. Comparisons just behind it may go. */
  compare(net: number): boolean {
    const { subject, probe, editor, dice } = this.tools;
    if (!subject.canCompare(net)) return false;
    probe.markCone();
    const build = this.planCopy(net);
    if (!build) return false;
    const [tap, copy] = [tapOf(net), build()];
    if (dice.chance(0.5)) this.dropWatchesBehind(copy >> 1);
    const side = dice.below(2);
    return this.watch(dice.chance(0.6) ? editor.xor(tap, copy) : editor.and([tap ^ side, copy ^ side ^ 1]));
  }

  /** Adds a flip-flop to its parity group. */
  store(flipFlop: number): boolean {
    const { subject, slots, network, probe, dice } = this.tools;
    const claim = slots.claimOf.get(flipFlop);
    if (claim === undefined) return false;
    const { next } = subject.design.flipFlops[flipFlop];
    const isTapped = subject.isTap[next] === 1 && (!subject.canCopy(next) || dice.chance(0.4));
    probe.markCone();
    const build = isTapped ? (): number => tapOf(next) : this.planCopy(next);
    if (build) network.change(claim, [build()]);
    return build !== undefined;
  }

  /** Gives up the claims that a node feeds. Copies behind it may be compared in their place. */
  abandon(node: number): boolean {
    const { network, probe, editor, dice } = this.tools;
    probe.markCone(node);
    const claims = probe.cone.filter((claim) => network.role[claim] === Role.Claim);
    const kept: [number, number][] = [];
    if (dice.chance(0.5)) {
      const behind = this.gatesBehind(node).slice(2);
      for (const gate of dice.shuffle(behind.slice(0, 4)).slice(0, 1 + dice.below(2))) {
        const tap = this.provedTap(gate);
        if (tap !== undefined) kept.push([2 * gate, tap]);
      }
    }
    for (const claim of claims) network.change(claim, [FALSE]);
    for (const [copy, tap] of kept) this.watch(editor.xor(copy, tap));
    return true;
  }

  /** Two watches become one: their OR, or one comparison of an AND of both sides, which is cheaper and sees less. */
  merge(claim: number): boolean {
    const { network, editor, slots, dice } = this.tools;
    const other = this.watchNear(claim);
    if (other === undefined || slots.flipFlopOf(claim) !== undefined) return false;
    const [a, b] = [claim, other].map((of) => network.pins[of][0]);
    const sides = [a, b].map((pin) => {
      const pins = network.pins[pin >> 1].toSorted((x, y) => x - y);
      const complement = dice.below(2);
      return network.role[pin >> 1] === Role.Xor ? [pins[0] ^ complement, pins[1] ^ complement ^ (pin & 1)] : undefined;
    });
    const [first, second] = sides;
    const merged =
      first && second
        ? editor.xor(editor.and([first[0], second[0]]), editor.and([first[1], second[1]]))
        : editor.or([...editor.factorsOf(a ^ 1), ...editor.factorsOf(b ^ 1)].map((pin) => pin ^ 1));
    network.change(other, [FALSE]);
    network.change(claim, [merged]);
    return true;
  }

  /** A watch becomes two, of which one may go. */
  split(claim: number): boolean {
    const { network, editor, slots, dice } = this.tools;
    const [pin] = network.pins[claim];
    const [a, b, ...more] = dice.shuffle([...network.pins[pin >> 1]]);
    const isXor = network.role[pin >> 1] === Role.Xor;
    if (slots.flipFlopOf(claim) !== undefined || !(isXor || editor.isAnd(pin ^ 1))) return false;
    const other = b ^ (pin & 1);
    network.change(claim, [isXor ? editor.and([a, other ^ 1]) : editor.and([b, ...more]) ^ 1]);
    if (dice.chance(0.4)) this.watch(isXor ? editor.and([a ^ 1, other]) : a ^ 1);
    return true;
  }

  freeWatch(): number | undefined {
    const { slots, network } = this.tools;
    return slots.watches.find((claim) => network.pins[claim][0] === FALSE);
  }

  private watch(literal: number): boolean {
    const claim = this.freeWatch();
    if (claim !== undefined) this.tools.network.change(claim, [literal]);
    return true;
  }

  /** Chooses the gates for a copy of a net, and gives the edit that builds it. It uses copies that exist outside the probe's cone. */
  private planCopy(net: number): (() => number) | undefined {
    const { subject, editor, twins, probe, dice, areEqual } = this.tools;
    const { design } = subject;
    const reach = dice.pick(REACHES);
    const literals = new Map<number, number>();
    const copied: number[] = [];
    const wanted = new Set([net]);
    for (const node of wanted) {
      const twin = subject.canCopy(node) ? twins.gateLike(tapOf(node) >> 1) : undefined;
      const chance = subject.isWire(node) ? 0.8 : reach * (subject.gatesReading(node).length > 1 ? SHARED_REACH : 1);
      if (twin !== undefined && !probe.feeds(twin >> 1) && areEqual(twin, tapOf(node))) literals.set(node, twin);
      else if (
        node === net ||
        !subject.isTap[node] ||
        (copied.length < MOST_COPIED && subject.canCopy(node) && dice.chance(chance))
      ) {
        copied.push(node);
        for (const fanin of faninsOf(design, node)) wanted.add(fanin);
      } else literals.set(node, tapOf(node));
    }
    return () => {
      for (const node of copied.sort((a, b) => a - b)) {
        const pins = Array.from(faninsOf(design, node), (fanin) => literals.get(fanin) as number);
        literals.set(node, copyGate(editor, kindOf(design, node), pins));
      }
      return literals.get(net) as number;
    };
  }

  private provedTap(gate: number): number | undefined {
    const { twins, dice, areEqual } = this.tools;
    const taps = twins.tapsLike(gate);
    const tap = taps.length > 0 ? dice.pick(taps) : undefined;
    return tap !== undefined && areEqual(2 * gate, tap) ? tap : undefined;
  }

  /** The node, and the nearest gates behind it. */
  private gatesBehind(node: number): number[] {
    const { network } = this.tools;
    const found = new Set([node]);
    for (const gate of found)
      for (const pin of network.pins[gate])
        if (found.size < MOST_SEARCHED && network.isGate(pin >> 1)) found.add(pin >> 1);
    return [...found];
  }

  private watchesAfter(gate: number): number[] {
    const { network, slots } = this.tools;
    return network.readers[gate]
      .flatMap((reader) => network.readers[reader])
      .filter((claim) => network.role[claim] === Role.Claim && slots.flipFlopOf(claim) === undefined);
  }

  private dropWatchesBehind(copy: number): void {
    const { network, dice } = this.tools;
    for (const claim of this.gatesBehind(copy).flatMap((gate) => this.watchesAfter(gate)))
      if (dice.chance(0.8)) network.change(claim, [FALSE]);
  }

  /** Another watch that reads what this one reads, or any other. */
  private watchNear(claim: number): number | undefined {
    const { network, slots, dice } = this.tools;
    const behind = this.gatesBehind(claim).flatMap((gate) => network.pins[gate].map((pin) => pin >> 1));
    const near = dice.chance(0.6) ? this.watchesAfter(dice.pick(behind)) : slots.watches;
    const others = near.filter((other) => other !== claim && network.pins[other][0] !== FALSE);
    return others.length > 0 ? dice.pick(others) : undefined;
  }
}
