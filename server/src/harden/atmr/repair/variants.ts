import { type Edge, ZERO } from '../../../engines/bdd/nodes.ts';
import { grownWithin, onCareSet, underApproximations } from './candidates.ts';
import { type Bounds, chiOf, leastChi, type Weights, worthwhileBounds } from './select.ts';
import { NEIGHBOURS, sharedCores } from './shared.ts';
import type { Piece, Target, Workspace } from './workspace.ts';

/** The bounds of each target. */
export type Plan = readonly Bounds[];
export type Variant = (space: Workspace, weights: Weights) => Plan;

/** Each output by itself. */
const independent: Variant = (space, weights) =>
  space.targets.map((target) => pick(space, target, weights, (g) => subsets(space, g, ZERO)));

/** The lower bounds of a group of outputs all hold the minterms that the group shares. */
const shared: Variant = (space, weights) => {
  const cores = coresOf(
    space,
    space.targets.map(({ edge }) => edge),
  );
  return space.targets.map((target, index) =>
    pick(space, target, weights, (g, side) => [ZERO, ...subsets(space, g, side === 0 ? cores[index] : ZERO)]),
  );
};

/** Every output is protected wherever the best single bounds protect theirs. */
const bestrc: Variant = (space, weights) => {
  const care = bestCareSet(space, weights);
  return space.targets.map((target) =>
    pick(space, target, weights, (g) => {
      const [core = ZERO] = space.derive(`care ${g} ${care}`, () => onCareSet(space.bdd, g, care));
      return grownSubsets(space, g, core);
    }),
  );
};

/** The independent candidates, and those built on what the independent choices have in common, on both sides. */
const hybrid: Variant = (space, weights) => {
  const first = independent(space, weights);
  const cores = [0, 1].map((side) =>
    coresOf(
      space,
      first.map((bounds) => bounds[side].edge),
    ),
  );
  return space.targets.map((target, index) => {
    const second = pick(space, target, weights, (g, side) => [ZERO, ...grownSubsets(space, g, cores[side][index])]);
    return leastChi(target, [first[index], second], weights);
  });
};

export const VARIANTS: Readonly<Record<string, Variant>> = { independent, shared, bestrc, hybrid };

/** The protected set of the one bound with the least chi. A constant output has nothing to say about the others. */
export function bestCareSet(space: Workspace, weights: Weights): Edge {
  const ranked = independent(space, weights)
    .map((bounds, index) => ({ bounds, target: space.targets[index] }))
    .filter(({ target }) => target.exact[0].nodes > 0)
    .map(({ bounds, target }) => ({ bounds, chi: chiOf(target, bounds, weights) }))
    .sort((a, b) => a.chi - b.chi);
  return (ranked.length > 0 ? space.protectedBy(ranked[0].bounds) : undefined) ?? ZERO;
}

/** `candidates` lists functions below the target (side 0) or below its complement. With no BDD, it is all or nothing. */
function pick(
  space: Workspace,
  target: Target,
  weights: Weights,
  candidates: (g: Edge, side: number) => readonly Edge[],
): Bounds {
  const { edge, exact } = target;
  if (edge === undefined) return leastChi(target, [exact, [space.nothing, space.nothing]], weights);
  const [ones, zeros] = [0, 1].map((side): Piece[] => {
    const found = candidates(edge ^ side, side);
    return Array.from(new Set([...(found.length > 0 ? found : [ZERO]), edge ^ side]), (f) => space.piece(f));
  });
  return leastChi(target, worthwhileBounds(ones, zeros), weights);
}

function subsets(space: Workspace, g: Edge, core: Edge): readonly Edge[] {
  return space.derive(`subsets ${g} ${core}`, () => underApproximations(space.bdd, g, core));
}

function grownSubsets(space: Workspace, g: Edge, core: Edge): readonly Edge[] {
  const { bdd } = space;
  return space.derive(`grown ${g} ${core}`, () =>
    underApproximations(bdd, g, grownWithin(bdd, core, g)).map((f) => (f === g ? g : grownWithin(bdd, f, g))),
  );
}

function coresOf(space: Workspace, functions: readonly (Edge | undefined)[]): Edge[] {
  return Array.from({ length: Math.ceil(functions.length / NEIGHBOURS) }, (_, batch) => {
    const near = functions.slice(batch * NEIGHBOURS, (batch + 1) * NEIGHBOURS).map((f) => f ?? ZERO);
    const cores = space.derive(`cores ${near.join()}`, () => sharedCores(space.bdd, near));
    return near.map((_, index) => cores.at(index) ?? ZERO);
  }).flat();
}
