import { scramble } from '../../../engines/random.ts';
import type { Values } from '../../anneal/values.ts';
import { tapOf } from './slots.ts';
import type { Subject } from '../subject.ts';

const KEY_WORDS = 8;

/** Pairs the gates of a network with nets of the design that seem equal to them, or opposite, when there is no fault. */
export class Twins {
  private readonly taps = new Map<number, number[]>();
  private readonly gates = new Map<number, number>();

  constructor(
    { isTap }: Subject,
    private readonly values: Values,
  ) {
    isTap.forEach((canRead, net) => {
      const key = canRead && this.keyOf(tapOf(net) >> 1);
      if (canRead)
        this.taps.set(
          key,
          this.taps
            .get(key)
            ?.concat(tapOf(net) >> 1)
            .slice(-4) ?? [tapOf(net) >> 1],
        );
    });
  }

  /** Takes in the gates of the edit at hand. */
  note(): void {
    const { network } = this.values;
    for (const { node } of network.changes) if (network.isGate(node)) this.gates.set(this.keyOf(node), node);
  }

  /** The literals of the taps that seem to equal a node. */
  tapsLike(node: number): number[] {
    return (this.taps.get(this.keyOf(node)) ?? []).flatMap((tap) => this.matched(node, tap) ?? []);
  }

  /** The literal of a gate that seems to equal a source. */
  gateLike(source: number): number | undefined {
    const gate = this.gates.get(this.keyOf(source));
    return gate !== undefined && this.values.network.isGate(gate) ? this.matched(source, gate) : undefined;
  }

  private matched(node: number, other: number): number | undefined {
    const { row, rows, checks } = this.values;
    const complement = rows.bit(row[node], 0) ^ rows.bit(row[other], 0);
    return checks.differ(row[node], row[other] ^ complement) ? undefined : 2 * other + complement;
  }

  private keyOf(node: number): number {
    const words = this.values.rows.words(this.values.row[node]);
    const phase = -(words[0] & 1);
    let key = 0;
    for (let word = 0; word < KEY_WORDS; word++) key = scramble(key ^ words[word] ^ phase);
    return key >> 1;
  }
}
