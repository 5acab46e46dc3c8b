import { AigLanes } from '../../../engines/aig/lanes.ts';
import { LinearAig } from '../../../engines/aig/linear-aig.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import { lowestBit } from '../../../engines/bits.ts';
import type { Engines } from '../../../engines/model/patient.ts';
import type { Netlist } from '../../../netlist/netlist.ts';
import type { Verdict } from '../../verdict.ts';
import { firstFailure, proved } from '../bench.ts';
import { differs, freeBus, Instance, portNodes, unequalBits } from '../instance.ts';

const LANES = 32;

/** `noticed` is either flag, with any data. */
export type Outcome = 'clean' | 'corrected' | 'flagged' | 'noticed';

/** What a decoder does about some errors. */
export interface Undertaking {
  readonly claim: string;
  readonly outcome: Outcome;
  /** Each is a list of wrong bits. */
  readonly errors: () => Iterable<readonly number[]>;
  /** So many of the lowest data bits are right even though the word is flagged. */
  readonly intactBits?: number;
}

/**
 * First shows that the flags, and which data bits are wrong, depend on the error alone. Then each error needs trying on
 * one word only.
 */
export async function proveCodec(
  [encoder, decoder]: readonly Netlist[],
  undertakings: readonly Undertaking[],
  engines: Engines,
): Promise<Verdict> {
  const aig = new LinearAig();
  const [error, data] = [freeBus(aig, portNodes(decoder, 'code').length), freeBus(aig, encoder.inputs.length)];
  const answerFor = (given: readonly number[]): number[] => {
    const word = new Instance(aig, encoder, { data: given }).bus('code');
    const read = new Instance(aig, decoder, { code: word.map((literal, bit) => aig.xor(literal, error[bit])) });
    const wrong = unequalBits(aig, read.bus('data'), given);
    return [read.bit('corrected'), read.bit('uncorrectable'), ...wrong];
  };
  const answer = answerFor(data.map(() => 0));
  const violated = differs(aig, answer, answerFor(data));
  const failure = await firstFailure(aig, [{ failure: 'the decoder is wrong for some data', violated }], engines);
  if (failure) return failure;

  const [corrected, uncorrectable, ...wrong] = answer;
  for (const { claim, outcome, errors, intactBits = 0 } of undertakings) {
    const faults = {
      clean: [corrected, uncorrectable, ...wrong],
      corrected: [corrected ^ 1, uncorrectable, ...wrong],
      flagged: [corrected, uncorrectable ^ 1, ...wrong.slice(0, intactBits)],
      noticed: [aig.or(corrected, uncorrectable) ^ 1],
    };
    const fault = anyOf(aig, faults[outcome]);
    const lanes = new AigLanes(aig, aig.cone([fault]));
    for (const batch of batches(errors())) {
      await engines.budget.check();
      const words = new Int32Array(error.length);
      batch.forEach((bits, lane) => bits.forEach((bit) => (words[bit] |= 1 << lane)));
      error.forEach((literal, bit) => lanes.set(literal, words[bit]));
      lanes.settle();
      const failed = lanes.get(fault) & (-1 >>> (LANES - batch.length));
      if (failed === 0) continue;
      const bits = batch[lowestBit(failed)].join(' and ');
      return {
        status: 'refuted',
        reason: `with ${bits ? `an error in bit ${bits}` : 'no error'} it is not so that ${claim}`,
      };
    }
  }
  return proved(undertakings.map(({ claim }) => claim));
}

function* batches<Item>(items: Iterable<Item>): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    if (batch.push(item) < LANES) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
