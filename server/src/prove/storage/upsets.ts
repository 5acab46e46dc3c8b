import { type Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { Frame } from '../sequential/frame.ts';
import { isRaised } from '../sequential/properties.ts';
import { DESIGN } from '../sequential/protection.ts';
import type { Property } from '../sequential/safety.ts';
import { inputsOf } from './decoder.ts';
import { type Goal, type Invariant, isCleared } from './invariant.ts';
import { present, type Store } from './storage.ts';

/** For each latch of a store, whether it is the one that free inputs pick for an upset. Only what is protected can be. */
function anyUpset(invariant: Invariant, store: Store, good: Frame): Map<number, number> {
  const { aig } = good;
  const allExist = allOf(
    aig,
    present(store.decoders.map(({ exists }) => exists)).map((node) => good.at(DESIGN, node)),
  );
  const wordPicks = oneOf(aig, store.words.length);
  const bitPicks = oneOf(aig, Math.max(0, ...store.words.map(({ data, checks }) => data.length + checks.length + 1)));
  const hits = new Map<number, number>();
  store.words.forEach((word, at) => {
    const enable = invariant.storage.isSwitched ? store.decoders.at(at)?.valid : undefined;
    const isProtected = enable === undefined ? invariant.isValid(word, good.state) : good.at(DESIGN, enable);
    const isPicked = allOf(aig, [
      allExist,
      wordPicks[at],
      isProtected,
      word.valid === undefined ? TRUE : isCleared(store, good) ^ 1,
    ]);
    present(word.data, word.checks, [word.valid]).forEach((node, bit) => {
      const latch = invariant.latchOf(node);
      hits.set(latch, aig.or(hits.get(latch) ?? FALSE, aig.and(isPicked, bitPicks[bit])));
    });
  });
  return hits;
}

/** Literals of which at most one is true, and any can be. */
function oneOf(aig: Aig, count: number): number[] {
  let picks = [TRUE];
  while (picks.length < count) {
    const digit = aig.input();
    picks = picks.flatMap((pick) => [aig.and(pick, digit ^ 1), aig.and(pick, digit)]);
  }
  return picks;
}

function anyUpsetOfAll(invariant: Invariant, good: Frame): Map<number, number> {
  const { aig } = good;
  const { stores } = invariant.storage;
  const picks = oneOf(aig, stores.length);
  const hits = new Map<number, number>();
  stores.forEach((store, at) => {
    for (const [latch, hit] of anyUpset(invariant, store, good))
      hits.set(latch, aig.or(hits.get(latch) ?? FALSE, aig.and(picks[at], hit)));
  });
  return hits;
}

/** A data output differs, or a flip-flop does after the clock edge, unless it is the upset one and is not scrubbed. */
function spreadGoals(invariant: Invariant, hits: ReadonlyMap<number, number>, faulty: Frame, good: Frame): Goal[] {
  const { design, alarm, stores } = invariant.storage;
  const { aig } = good;
  const mayStay = new Set(
    stores.flatMap(({ isScrubbed, words }) =>
      isScrubbed ? [] : words.flatMap(({ data, checks, valid }) => present(data, checks, [valid])),
    ),
  );
  const outputs = design.ports.filter(({ direction, name }) => direction === 'output' && name !== alarm?.port);
  return [
    ...outputs.flatMap(({ name, nodes }) =>
      nodes.map((node) => ({
        failure: `an upset reaches the output '${name}'`,
        violated: aig.xor(faulty.at(DESIGN, node), good.at(DESIGN, node)),
      })),
    ),
    ...design.flipFlops.map(({ node }) => {
      const latch = invariant.latchOf(node);
      const stays = mayStay.has(node) ? (hits.get(latch) ?? FALSE) : FALSE;
      return {
        failure: `an upset leaves '${design.names[node]}' wrong`,
        violated: aig.and(aig.xor(faulty.next(latch), good.next(latch)), stays ^ 1),
      };
    }),
  ];
}

/**
 * With any one upset, each decoder meets a case that `decoderFaults` covers, and nothing gets round the decoders. So the
 * design may be given the fault-free value of what they correct or check, and must then behave as with no upset.
 */
export function upsetGoals(invariant: Invariant, good: Frame): Goal[] {
  const { design, stores, corrects } = invariant.storage;
  const { aig, product, state, inputs } = good;
  const hits = anyUpsetOfAll(invariant, good);
  const covered = new Set(
    stores.flatMap(({ decoders }) =>
      decoders.flatMap(({ data, corrected = [], error }) => present(corrects ? corrected : data, [error])),
    ),
  );
  const own = new Map<number, number>();
  const passedOn = (node: number, literal: number): number => {
    if (!covered.has(node)) return literal;
    own.set(node, literal);
    return good.at(DESIGN, node);
  };
  const upset = (latch: number): number => aig.xor(state(latch), hits.get(latch) ?? FALSE);
  const faulty = new Frame(aig, product, upset, { inputs, passedOn: [undefined, passedOn] });
  const given = (node: number): number => {
    const passed = faulty.at(DESIGN, node);
    return own.get(node) ?? passed;
  };
  const decoderGoals = stores.flatMap(({ name, decoders }) =>
    decoders.map((decoder): Goal => {
      let [one, two] = [FALSE, FALSE];
      for (const node of inputsOf(design, decoder)) {
        const differs = aig.xor(given(node), good.at(DESIGN, node));
        [one, two] = [aig.or(one, differs), aig.or(two, aig.and(one, differs))];
      }
      const isOn = decoder.valid === undefined ? TRUE : given(decoder.valid);
      const violated = aig.mux(isOn, aig.or(two, invariant.isCoded(decoder, good) ^ 1), one);
      return { failure: `an upset gets past the decoder of '${name}'`, violated };
    }),
  );
  return [...decoderGoals, ...spreadGoals(invariant, hits, faulty, good)];
}

/** Each error of a decoder raises the alarm, whatever else is wrong. */
export function alarmGoals({ storage, product }: Invariant, aig: Aig): Goal[] {
  const errors = storage.stores.flatMap(({ name, decoders }) =>
    present(decoders.map(({ error }) => error)).map((node) => ({ name, node })),
  );
  const free = new Map(errors.map(({ node }) => [node, aig.input()]));
  const frame = new Frame(aig, product, () => aig.input(), {
    passedOn: [undefined, (node, literal) => free.get(node) ?? literal],
  });
  return errors.map(({ name, node }) => ({
    failure: `an error in '${name}' raises no alarm`,
    violated: aig.and(frame.at(DESIGN, node), isRaised(storage, frame, DESIGN) ^ 1),
  }));
}

/** The claim about one upset with nothing cut out, which is too hard to prove but good for finding a run that fails. */
export function upsetProperty(invariant: Invariant): Property {
  const { storage } = invariant;
  return {
    failure: `an upset of a protected bit ${storage.corrects ? 'is not corrected' : 'raises no alarm'}`,
    violated(good) {
      const { aig } = good;
      const hits = anyUpsetOfAll(invariant, good);
      const faulty = good.with(new Map(Array.from(hits, ([latch, hit]) => [latch, aig.xor(good.state(latch), hit)])));
      const spreads = anyOf(
        aig,
        spreadGoals(invariant, hits, faulty, good).map(({ violated }) => violated),
      );
      return storage.corrects ? spreads : aig.and(spreads, isRaised(storage, faulty, DESIGN) ^ 1);
    },
  };
}
