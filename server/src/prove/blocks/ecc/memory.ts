import { Aig, FALSE } from '../../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../../engines/aig/words.ts';
import type { Engines } from '../../../engines/model/patient.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Verdict } from '../../verdict.ts';
import { firstFailure, proved } from '../bench.ts';
import { freeBus } from '../instance.ts';
import { MemoryCycle, type MemoryParts } from './memory-cycle.ts';

/** Each claim follows from a cycle or two that start in any state, so no invariant is needed and the size does not matter. */
export async function proveMemory(parts: MemoryParts, engines: Engines): Promise<Verdict> {
  const aig = new Aig();
  const first = new MemoryCycle(aig, parts, freeBus(aig, parts.memory.flipFlops.length));
  const second = first.after();
  const claims = [clearing, access, repairs, scrubbing, steadyReady].map((claim) => claim(first, second));
  const failure = await firstFailure(
    aig,
    claims.flatMap(({ goals }) => goals),
    engines,
  );
  return (
    failure ??
    proved(
      claims.map(({ claim }) => claim),
      [
        `addresses are below ${parts.words}`,
        'the RAM steps on the rising edge of clk and keeps what is written, and a read gives in the next cycle what the word held before the clock edge; the testbench simulates it',
      ],
    )
  );
}

interface Claim {
  readonly claim: string;
  readonly goals: readonly Goal[];
}

function clearing(first: MemoryCycle, second: MemoryCycle): Claim {
  const { aig } = first;
  const [at, then] = [first, second].map((cycle) => cycle.bus('u_ram.write_address'));
  const [isClearing, isReset, isReady] = [first.bit('ready') ^ 1, first.bit('rst'), second.bit('ready')];
  const [start, zeros] = [at, first.bus('write_data')].map((bus) => bus.map(() => FALSE));
  const goesOn = aig.mux(first.isLast(at), isReady, aig.and(isReady ^ 1, first.same(then, first.following(at))));
  return {
    claim: `after rst the memory writes 0 to each word, which takes ${first.parts.words} cycles, and then stays ready`,
    goals: [
      first.goal('rst does not start the clearing', [isReset], aig.and(isReady ^ 1, first.same(then, start))),
      first.goal('a word is not cleared', [isClearing], first.writes(at, zeros)),
      first.goal('the clearing skips a word', [isClearing, isReset ^ 1], goesOn),
      first.goal('ready falls with no reset', [first.isRunning], isReady),
    ],
  };
}

function access(first: MemoryCycle, second: MemoryCycle): Claim {
  const { aig, isRunning } = first;
  const isRead = aig.and(isRunning, first.bit('read'));
  const isFetched = aig.and(isRunning, first.bit('u_ram.read'));
  const flags = ['corrected', 'uncorrectable'];
  const isDecoded = first.same(
    [...second.bus('read_data'), second.bit('read_valid'), ...flags.map((flag) => second.bit(flag))],
    [...second.decoded.bus('data'), isRead, ...flags.map((flag) => aig.and(isFetched, second.decoded.bit(flag)))],
  );
  const isWritten = first.writes(first.bus('write_address'), first.bus('write_data'));
  const isNamed = first.same(second.bus('error_address'), first.bus('u_ram.read_address'));
  return {
    claim:
      'while it is ready no access waits: a write stores its code word, and a read gives the decoded word in the next cycle; the flags rise only for a word just read, which error_address names',
    goals: [
      first.goal('a write is lost', [isRunning, first.bit('write')], isWritten),
      first.goal('a read is lost', [isRead], first.reads(first.bus('read_address'))),
      first.goal('the outputs are not those of the decoder', [], isDecoded),
      first.goal('error_address names another word', [isFetched], isNamed),
    ],
  };
}

function repairs(first: MemoryCycle, second: MemoryCycle): Claim {
  const address = first.bus('u_ram.read_address');
  const isDue = [first.bit('u_ram.read'), first.writes(address) ^ 1, second.decoded.bit('corrected')];
  const isFree = [first.isRunning, second.bit('write') ^ 1];
  const isRepaired = second.writes(address, second.decoded.bus('data'));
  const isOwnWrite = [second.bit('ready'), second.bit('write') ^ 1, second.bit('u_ram.write')];
  return {
    claim:
      'a corrected word is written back in the next cycle unless the write port is in use, and nothing else is: no repair undoes a write',
    goals: [
      first.goal('a corrected word is not written back', [...isDue, ...isFree], isRepaired),
      first.goal('a repair writes what it should not', isOwnWrite, allOf(first.aig, [...isDue, isRepaired])),
    ],
  };
}

function scrubbing(first: MemoryCycle, second: MemoryCycle): Claim {
  const { aig } = first;
  const [start, pointer, later] = [first, second, second.after()].map((cycle) => cycle.pointer);
  const isRunning = [first.isRunning, second.isRunning];
  const moves = first.same(pointer, later) ^ 1;
  const isSound = anyOf(aig, [second.decoded.bit('corrected') ^ 1, first.writes(pointer), second.writes(pointer)]);
  const isDone = allOf(aig, [first.reads(pointer), isSound, first.same(later, first.following(pointer))]);
  const isIdle = [first.bit('scrub'), first.bit('read') ^ 1, first.bit('write') ^ 1, second.bit('write') ^ 1];
  return {
    claim: `the scrubber takes the words in turn, and leaves none that it could correct; with scrub high and no access, a round takes ${2 * first.parts.words} cycles`,
    goals: [
      first.goal('the scrubber passes over a word', [...isRunning, moves], isDone),
      first.goal('the scrubber stalls', [...isRunning, ...isIdle], aig.or(moves, first.same(start, pointer) ^ 1)),
    ],
  };
}

function steadyReady({ aig, parts }: MemoryCycle, second: MemoryCycle): Claim {
  const { state } = second;
  const upsets = state.map((literal, at) => new MemoryCycle(aig, parts, state.with(at, literal ^ 1)).bit('ready'));
  return {
    claim: 'no upset of one flip-flop changes ready, so none can start the clearing',
    goals: upsets.map((ready) => ({
      failure: 'an upset changes ready',
      violated: aig.xor(ready, second.bit('ready')),
    })),
  };
}
