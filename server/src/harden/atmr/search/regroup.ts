import { FALSE } from '../../../engines/aig/aig.ts';
import type { Dice } from '../../../engines/random.ts';
import { replicaFor } from './divisors.ts';
import type { Editor } from '../../anneal/editor.ts';
import { copyIn } from './exchange.ts';
import { Role } from '../../anneal/network.ts';
import type { PairNetwork } from './pair.ts';
import type { Problem } from './problem.ts';

/** Changes what some endpoints have: nothing, one side, both, or exact copies. None can make a claim false. */
export type Regrouping = (
  editor: Editor<PairNetwork>,
  endpoints: readonly number[],
  dice: Dice,
  problem: Problem,
) => void;

function sidesByLot(dice: Dice): readonly number[] {
  return dice.pick([[0], [1], [0, 1], [0, 1]]);
}

export function giveUp(network: PairNetwork, endpoints: readonly number[], sides: readonly number[] = [0, 1]): void {
  for (const endpoint of endpoints) {
    for (const claim of sides.map((side) => network.claim(endpoint, side)))
      if (network.pins[claim][0] !== FALSE) network.change(claim, [FALSE]);
  }
}

export const abandon: Regrouping = ({ network }, endpoints, dice) => giveUp(network, endpoints, sidesByLot(dice));

export const restore: Regrouping = (editor, endpoints, dice, problem) => {
  const { network } = editor;
  for (const side of sidesByLot(dice)) {
    const claims = endpoints
      .filter((endpoint) => problem.takes(endpoint, side))
      .map((endpoint) => network.claim(endpoint, side));
    const replicas = claims.map((claim) => replicaFor(network, claim, dice));
    for (const replica of [0, 1]) {
      const own = claims.filter((_, at) => replicas[at] === replica);
      if (own.length === 0) continue;
      const literals = copyIn(
        editor,
        replica,
        problem.exact,
        own.map((claim) => network.endpointOf(claim)),
      );
      own.forEach((claim, at) => network.change(claim, [literals[at] ^ side]));
    }
  }
};

/** Each side's logic goes to the other replica, where it may find more to share. */
export const crossOver: Regrouping = (editor, endpoints) => {
  const { network } = editor;
  const claims = endpoints.flatMap((endpoint) => [0, 1].map((side) => network.claim(endpoint, side)));
  const cone = new Set(claims.map((claim) => network.pins[claim][0] >> 1));
  for (const node of cone) for (const pin of network.pins[node]) cone.add(pin >> 1);
  const twins = new Map([[0, FALSE]]);
  const twinOf = (literal: number): number => (twins.get(literal >> 1) as number) ^ (literal & 1);
  for (const node of [...cone].sort((a, b) => network.level[a] - network.level[b])) {
    const [pins, phase] = [network.pins[node].map(twinOf), network.phase[node]];
    if (network.role[node] === Role.And) twins.set(node, editor.and(pins, phase));
    else if (network.role[node] === Role.Xor) twins.set(node, editor.xor(pins[0], pins[1], phase));
    else if (node > 0) twins.set(node, 2 * network.source(network.replica[node] ^ 1, network.sourceIndex(node)));
  }
  for (const claim of claims) network.change(claim, [twinOf(network.pins[claim][0])]);
};
