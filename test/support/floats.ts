// Real float32 arithmetic, and ways to run a generated float block.
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { AigLanes } from '../../server/src/engines/aig/lanes.ts';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { onBench } from '../../server/src/generate/generate.ts';
import { freeBus } from '../../server/src/prove/blocks/instance.ts';
import { built } from './blocks.ts';

export const bitsOf = (value) => new Uint32Array(Float32Array.of(value).buffer)[0];
export const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

/** A double has over twice the bits of a float, so rounding twice gives what rounding once would. */
export const OPERATIONS = {
  multiply: (a, b) => bitsOf(floatOf(a) * floatOf(b)),
  add: (a, b) => bitsOf(floatOf(a) + floatOf(b)),
};

const CORNERS = [
  ...[0, 1, 0x7fffff, 0x800000, 0x800001, 0x1f800000, 0x33800000, 0x3f000000, 0x3f7fffff, 0x3f800000, 0x3f800001],
  ...[0x3fffffff, 0x5f800000, 0x73000000, 0x7f7fffff, 0x7f800000, 0x7f800001, 0x7fc00000],
].flatMap((bits) => [bits, bits + 2 ** 31]);

/** All pairs of corner values, then random pairs: any two, or two whose upper bits agree. */
export function operandPairs(random) {
  const dice = new Dice(1);
  const drawn = Array.from({ length: random }, () => {
    const a = dice.word() >>> 0;
    return [a, (a ^ (dice.word() >>> dice.below(32)) ^ (dice.below(2) << 31)) >>> 0];
  });
  return [...CORNERS.flatMap((a) => CORNERS.map((b) => [a, b])), ...drawn];
}

export async function netlistOf(generator, values, module) {
  const { modules } = await built(generator, values);
  return onBench(modules.join('\n'), new Budget(), async ({ read }) => (await read(module)).netlist);
}

/** For each row of 32-bit inputs, the value of each bus that `build` returns. */
export function evaluated(rows, build) {
  const aig = new Aig();
  const inputs = rows[0].map(() => freeBus(aig, 32));
  const outputs = build(aig, ...inputs);
  const lanes = new AigLanes(aig, aig.cone(outputs.flat()));
  const results = [];
  for (let first = 0; first < rows.length; first += 32) {
    const batch = rows.slice(first, first + 32);
    inputs.forEach((bus, at) =>
      bus.forEach((literal, bit) =>
        lanes.set(
          literal,
          batch.reduce((word, row, lane) => word | (((row[at] >>> bit) & 1) << lane), 0),
        ),
      ),
    );
    lanes.settle();
    const valueOf = (bus, lane) =>
      bus.reduceRight((value, literal) => 2 * value + ((lanes.get(literal) >>> lane) & 1), 0);
    results.push(...batch.map((_, lane) => outputs.map((bus) => valueOf(bus, lane))));
  }
  return results;
}
