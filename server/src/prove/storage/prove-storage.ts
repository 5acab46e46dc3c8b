import { Aig } from '../../engines/aig/aig.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { DEFAULT_CONFLICTS } from '../prove.ts';
import { Frame, Product, settled } from '../sequential/frame.ts';
import { clockFault, faultFreeStatements, portFault, startAssumptions, twinsOf } from '../sequential/pairing.ts';
import { faultFreeProperties } from '../sequential/properties.ts';
import { refuteSafety } from '../sequential/safety.ts';
import { afterReset, resetLevels } from '../sequential/starts.ts';
import type { Verdict } from '../verdict.ts';
import { decoderFaults } from './decoder.ts';
import { enableProperties } from './enables.ts';
import { type Goal, Invariant } from './invariant.ts';
import { type Codeword, present, type Storage } from './storage.ts';
import { alarmGoals, upsetGoals, upsetProperty } from './upsets.ts';

/** Proves, for all inputs and all time, that the design behaves as the original does, and that its stores have their effect. */
export async function proveStorage(storage: Storage, conflicts = DEFAULT_CONFLICTS): Promise<Verdict> {
  const { original, design, stores } = storage;
  const product = new Product([original, design]);
  const twins = twinsOf(storage, product);
  const shape = portFault(storage) ?? wordFault(storage);
  if (shape) return { status: 'refuted', reason: shape };
  const invariant = new Invariant(storage, product, twins);
  const together = stores.flatMap(({ words }) =>
    words.map((word) => nodesOf(word).map((node) => invariant.latchOf(node))),
  );
  const fault = clockFault(product, [...twins, ...together]) ?? initialFault(invariant);
  if (fault) return { status: 'refuted', reason: fault };

  const start = afterReset(product, [[], []]);
  const faultFree = [...faultFreeProperties(storage), ...enableProperties(storage)];
  const stages: ((aig: Aig) => Goal[])[] = [
    (aig) => startGoals(invariant, aig),
    ...stores.map(({ name, decoders }) => (aig: Aig) => {
      const faults = decoders.flatMap((decoder) => decoderFaults(aig, design, decoder, storage));
      return faults.map((violated) => ({ failure: `the decoder of '${name}' is wrong`, violated }));
    }),
    (aig) => alarmGoals(invariant, aig),
    (aig) => {
      const { frame, goals } = invariant.anyFrame(aig);
      const outputs = faultFree.map(({ failure, violated }) => ({
        failure,
        violated: violated(frame),
      }));
      return [
        ...goals,
        ...outputs,
        ...invariant.stepGoals(frame),
        ...invariant.validGoals(frame),
        ...upsetGoals(invariant, frame),
      ];
    },
  ];
  return withSat((newSolver): Verdict => {
    for (const stage of stages) {
      const aig = new Aig();
      const goals = stage(aig);
      if (goals.length === 0) continue;
      const search = satisfyAny(
        { aig, goals: goals.map(({ violated }) => violated), inputs: [], conflicts },
        newSolver,
      );
      if (search.answer === 'unsatisfiable') continue;
      const { failure } = goals[search.goal];
      if (search.answer === 'unknown')
        return { status: 'undecided', reason: `${conflicts} conflicts did not settle whether ${failure}` };
      const properties = [...faultFree, upsetProperty(invariant)];
      // One clock edge sets a valid bit together with its checks, so a run that has those arbitrary starts before it.
      const valids = new Set(
        present(stores.flatMap(({ words }) => words.map(({ valid }) => valid))).map((node) => invariant.latchOf(node)),
      );
      const first = start.map((value, latch) => (valids.has(latch) ? product.latches[latch].flipFlop.init : value));
      const safety = { product, starts: [first], properties, twins: startingEqual(invariant), clusters: [] };
      return refuteSafety(safety, failure, conflicts, newSolver);
    }
    return {
      status: 'proved',
      claims: [...faultFreeStatements(storage), ...statements(storage)],
      assumptions: [...startAssumptions(original, start), ...assumptions(storage)],
    };
  });
}

function nodesOf({ data, checks, valid }: Codeword): number[] {
  return present(data, checks, [valid]);
}

function wordFault({ design, stores }: Storage): string | undefined {
  const free = new Set(design.flipFlops.map(({ node }) => node));
  const words = stores.flatMap((store) => store.words);
  const valids = new Set(present(words.map(({ valid }) => valid)));
  const odd = [...valids, ...words.flatMap(({ data, checks }) => present(data, checks))].find(
    (node) => !free.delete(node),
  );
  return odd === undefined ? undefined : `'${design.names[odd]}' is no flip-flop of its own`;
}

function initialFault({ product, twins }: Invariant): string | undefined {
  const apart = [...twins].find((pair) => new Set(pair.map((latch) => product.latches[latch].flipFlop.init)).size > 1);
  return apart && `'${product.nameOf(apart[0])}' starts with another value`;
}

/** The twins, and copies that raise no alarm: a vote on arbitrary copies is just another arbitrary value. */
function startingEqual(invariant: Invariant): Map<number, number> {
  const { storage, twins } = invariant;
  const equal = new Map(twins);
  for (const { words, decoders } of storage.alarmAt ? [] : storage.stores) {
    for (const { data, expected } of decoders) {
      for (const word of words) {
        word.checks.forEach((check, bit) => {
          const copied = expected[bit] === undefined ? undefined : word.data[data.indexOf(expected[bit])];
          if (check !== undefined && copied !== undefined)
            equal.set(invariant.latchOf(check), invariant.latchOf(copied));
        });
      }
    }
  }
  return equal;
}

/** Each word is right at power-up, unless it has no initial value and the reset puts it right. */
function startGoals(invariant: Invariant, aig: Aig): Goal[] {
  const { product, storage } = invariant;
  const equal = startingEqual(invariant);
  const atPowerUp = settled((latch): number => {
    const [twin, { init }] = [equal.get(latch), product.latches[latch].flipFlop];
    return (
      init ?? (twin === undefined || product.latches[twin].flipFlop.init !== undefined ? aig.input() : atPowerUp(twin))
    );
  });
  const held = product.sides.map((side) => resetLevels(side));
  const reset = new Frame(aig, product, atPowerUp, { held });
  const afterEdge = settled((latch) => reset.next(latch));
  const waitsForReset = ({ data }: Codeword): boolean =>
    present(data).every((node) => isSetByResetAlone(invariant.latchOf(node)));
  const isSetByResetAlone = (latch: number): boolean =>
    product.latches[latch].flipFlop.init === undefined && afterEdge(latch) <= 1;
  return storage.stores.flatMap((store) =>
    store.words.map((word) => ({
      failure: `the check bits of '${store.name}' do not fit at the start`,
      violated: invariant.isBroken(aig, store, word, waitsForReset(word) ? afterEdge : atPowerUp),
    })),
  );
}

function statements({ stores, corrects, alarmAt, isSwitched, correctedPairs, alarm }: Storage): string[] {
  if (stores.length === 0) return [];
  const [scrubbed, held] = [true, false].map((wanted) => stores.some(({ isScrubbed }) => isScrubbed === wanted));
  const upset = `an upset of any one protected bit or added bit${isSwitched ? ', while its enable holds,' : ''}`;
  const gone = !scrubbed
    ? ''
    : `, and ${held ? 'outside memories and paused registers ' : ''}is gone after the next clock edge`;
  return [
    corrects
      ? `${upset} changes no output and no other flip-flop${gone}`
      : `${upset} changes no output and no other flip-flop unless '${alarm?.port}' rises in that cycle`,
    ...(correctedPairs === undefined ? [] : [pairStatement(correctedPairs, alarm?.port)]),
    ...(alarmAt === 1 || (alarmAt && correctedPairs === undefined)
      ? [
          `reading a word with ${alarmAt === 1 ? 'one wrong bit' : 'two wrong bits'} raises '${alarm?.port}' in that cycle`,
        ]
      : []),
  ];
}

function pairStatement(correctedPairs: number, alarm = 'alarm'): string {
  const mended = 'reading a word with two wrong neighbours gives the right data';
  return correctedPairs === Infinity
    ? mended
    : `${mended} if one is among its lowest ${correctedPairs} data bits, and otherwise raises '${alarm}' in that cycle`;
}

function assumptions({ stores, correctedPairs }: Storage): string[] {
  const withValid = stores.filter(({ words }) => words.some(({ valid }) => valid !== undefined));
  const lasting = withValid.filter(({ isScrubbed }) => !isScrubbed);
  const until = lasting.some(({ clears }) => clears.length === 0)
    ? 'each word has been written'
    : `a clock edge${lasting.length > 0 ? ' during reset' : ''}`;
  const written = `storage with no reset is protected once it has been written since the last reset, which a valid bit shows; where the hardware has no initial values, ignore any alarm until ${until}`;
  const hasExists = stores.some(({ decoders }) => decoders.some(({ exists }) => exists !== undefined));
  return [
    ...(withValid.length > 0 ? [written] : []),
    ...(correctedPairs === undefined
      ? []
      : [
          'the bits of a word lie in order, the data from its lowest bit and then the checks; two wrong bits that are not neighbours may be miscorrected with no alarm',
        ]),
    ...(hasExists ? ['no address is outside its memory when the upset comes'] : []),
  ];
}
