import { TRUE } from '../../engines/aig/aig.ts';
import { Runner } from '../../engines/model/runner.ts';
import type { Stimulus } from '../../engines/model/system.ts';
import { Dice } from '../../engines/random.ts';
import { levelsByReset } from '../sequential/starts.ts';
import type { Harness } from './harness.ts';
import type { Run } from './question.ts';

export const LANES = 32;
/** Draws of the inputs in one cycle, for the lanes that break an assumption. */
const TRIES = 12;

/** One simulation of up to 32 faults, each in its own run. The same trial always goes the same way. */
export interface Trial {
  readonly seed: number;
  /** For each lane, the place of its site in the harness. */
  readonly sites: readonly number[];
  /** The faults come within so many cycles, and the runs go on for `following` more. */
  readonly lead: number;
  readonly following: number;
  /** A run that has shown another fault. Its start, inputs and time are tried again, and then random inputs. */
  readonly guide?: Run;
}

/** Random simulation of a harness. Lanes differ in their manner: inputs that lean to 0 or 1, or that seldom change. */
export class Shaker {
  private readonly runner: Runner;
  /** Free inputs of the harness that are neither the design's nor requests. */
  private readonly others: readonly number[];
  private readonly resets: readonly (number | undefined)[];

  constructor(readonly harness: Harness) {
    const { system, fails, inputs, requests, machine } = harness;
    const own = new Set([...inputs, ...requests]);
    const levels = levelsByReset(machine.graph);
    this.runner = new Runner(system, [fails]);
    this.others = this.runner.inputs.filter((input) => !own.has(input));
    this.resets = machine.graph.inputs.map((node) => levels.get(node));
  }

  /** The lanes that fail. */
  failures(trial: Trial): number {
    return this.simulate(trial, () => undefined);
  }

  runOf(trial: Trial, lane: number): Run {
    const { runner, harness } = this;
    const stimulus: Stimulus[number][] = [];
    const sources = [...runner.inputs, ...harness.inputs];
    this.simulate(trial, () =>
      stimulus.push(new Set(sources.filter((input) => (runner.get(input) >>> lane) & 1).map((input) => input >> 1))),
    );
    return harness.read(stimulus).run;
  }

  private simulate({ seed, sites, lead, following, guide }: Trial, seeCycle: () => void): number {
    const { runner, harness } = this;
    const dice = new Dice(seed);
    const [leaning, slow, resetting, freezing] = [
      dice.word(),
      dice.sparseWord(2),
      dice.sparseWord(3),
      dice.sparseWord(2),
    ];
    const leans = harness.inputs.map(() => ({ lanes: leaning & dice.word(), value: dice.word() }));
    const [allLow, allHigh, eager, patient] = [dice.sparseWord(4), dice.sparseWord(4), dice.word(), dice.word()];
    const times = sites.map(() => guide?.flips.at(0)?.cycle ?? dice.below(lead));
    const cycles = (guide?.cycles.length ?? lead) + following;
    const wanted = sites.length === LANES ? -1 : (1 << sites.length) - 1;
    let [alive, failed] = [wanted, 0];

    const draw = (cycle: number, lanes: number): void => {
      const held = cycle === 0 ? 0 : (slow & ~dice.sparseWord(3)) | (cycle > lead ? freezing : 0);
      harness.inputs.forEach((input, at) => {
        const [{ lanes: own, value }, level] = [leans[at], this.resets[at]];
        const pulled = (own | allLow | allHigh) & ~dice.sparseWord(3);
        const fresh = (dice.word() & ~pulled) | (((value & ~allLow) | allHigh) & pulled);
        const word =
          level === undefined
            ? (fresh & ~held) | (runner.get(input) & held)
            : (resetting & dice.sparseWord(4)) ^ (level - 1);
        const retried = lanes === -1 ? word : level === undefined ? dice.word() : dice.sparseWord(2) ^ (level - 1);
        const guided = guide?.cycles.at(cycle)?.[at];
        runner.set(input, guided === undefined ? (retried & lanes) | (runner.get(input) & ~lanes) : -guided);
      });
    };

    runner.restart();
    for (const request of harness.requests) runner.set(request, 0);
    for (let cycle = 0; cycle < cycles && (alive & ~failed) !== 0; cycle++) {
      for (const input of this.others)
        runner.set(
          input,
          dice.word() & (cycle === 0 ? -1 : eager | (patient & dice.sparseWord(2)) | dice.sparseWord(6)),
        );
      if (cycle === 0 && guide)
        harness.start.forEach((literal, latch) => literal > TRUE && runner.set(literal, -guide.start[latch]));
      times.forEach((time, lane) => {
        const request = harness.requests[sites[lane]];
        if (time === cycle) runner.set(request, runner.get(request) | (1 << lane));
      });
      for (let [tries, lanes] = [0, -1]; tries < TRIES && lanes !== 0; tries++) {
        draw(cycle, lanes);
        runner.settle();
        lanes = alive & ~runner.get(harness.system.constraint);
      }
      seeCycle();
      alive &= runner.get(harness.system.constraint);
      failed |= alive & runner.get(harness.fails);
      runner.clock();
    }
    return failed;
  }
}
