import { Kind } from '../../../netlist/kind.ts';
import { cellArea } from '../../../netlist/measures.ts';
import { ZERO } from '../../../engines/bdd/nodes.ts';
import type { Piece, Target } from './workspace.ts';

/** F, and the complement of H. */
export type Bounds = readonly [ones: Piece, zeros: Piece];

export interface Weights {
  readonly alpha: number;
  readonly beta: number;
  /** What each replica that has a say adds to the voter, in transistors. */
  readonly voterArea: number;
}

export function gammaOf([ones, zeros]: Bounds): number {
  return ones.share + zeros.share;
}

/** All pairs, best gamma first, without those that have more nodes than another and protect no more. */
export function worthwhileBounds(ones: readonly Piece[], zeros: readonly Piece[]): Bounds[] {
  const nodesOf = ([f, notH]: Bounds): number => f.nodes + notH.nodes;
  const pairs = ones.flatMap((f) => zeros.map((notH): Bounds => [f, notH]));
  let fewest = Infinity;
  return pairs
    .sort((a, b) => gammaOf(b) - gammaOf(a) || nodesOf(a) - nodesOf(b))
    .filter((pair) => nodesOf(pair) === (fewest = Math.min(fewest, nodesOf(pair))));
}

/** An estimate in transistors: a NAND for each AND, an inverter, and the flip-flop behind a D pin. */
function pieceArea({ isStored }: Target, piece: Piece): number {
  return (
    cellArea(Kind.Nand, 2) * piece.logic().ands + cellArea(Kind.Not, 1) + (isStored ? cellArea(Kind.FlipFlop, 0) : 0)
  );
}

export function boundsArea(target: Target, bounds: Bounds, voterArea: number): number {
  return bounds.reduce((area, piece) => area + (piece.edge === ZERO ? 0 : pieceArea(target, piece) + voterArea), 0);
}

export function chiOf(target: Target, bounds: Bounds, { alpha, beta, voterArea }: Weights): number {
  const own = Math.max(...target.exact.map((piece) => pieceArea(target, piece)));
  return alpha * (1 - gammaOf(bounds)) + (beta * boundsArea(target, bounds, voterArea)) / own;
}

/** The first bounds of least chi. Those that lose on gamma alone are never turned into logic. */
export function leastChi(target: Target, menu: readonly Bounds[], weights: Weights): Bounds {
  let [best, least] = [menu[0], Infinity];
  for (const bounds of menu) {
    if (weights.alpha * (1 - gammaOf(bounds)) >= least) continue;
    const chi = chiOf(target, bounds, weights);
    if (chi < least) [best, least] = [bounds, chi];
  }
  return best;
}
