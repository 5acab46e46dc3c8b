import { lowestBit } from '../../engines/bits.ts';
import { LANES, type Lanes } from '../../engines/lanes/lanes.ts';
import { fieldsOf, type NumberOutput, relativeError } from '../numbers.ts';

/** How large an error each lane has in the outputs, from 0 to 1. An output that is part of no number is simply right or wrong. */
export class Magnitudes {
  /** By lane. */
  readonly errors = new Float64Array(LANES);
  private readonly others: readonly number[];
  private readonly fields: readonly (readonly (readonly number[])[])[];
  private readonly changes = [0, 1, 2].map(() => new Float64Array(LANES));

  /** `outputs` are operands. */
  constructor(
    private readonly lanes: Lanes,
    outputs: Int32Array,
    private readonly numbers: readonly NumberOutput[],
  ) {
    const declared = new Set(numbers.flatMap(({ bits }) => bits));
    this.others = Array.from(outputs).filter((_, at) => !declared.has(at));
    this.fields = numbers.map((number) => fieldsOf(number).map((bits) => bits.map((bit) => outputs[bit])));
  }

  /** Sets `errors` for some of 32 lanes. */
  measure(index: number, wanted: number): void {
    const { lanes, errors, changes } = this;
    const differing = (operand: number): number => (lanes.word(operand, index) ^ -lanes.bit(operand, 0)) & wanted;
    const eachLane = (word: number, use: (lane: number) => void): void => {
      for (let rest = word; rest !== 0; rest &= rest - 1) use(32 * index + lowestBit(rest));
    };
    const isWrong = this.others.reduce((word, operand) => word | differing(operand), 0);
    eachLane(wanted, (lane) => (errors[lane] = (isWrong >>> lane) & 1));
    this.numbers.forEach((number, at) => {
      const good = this.fields[at].map((operands, field) => {
        changes[field].fill(0, 32 * index, 32 * index + 32);
        let [value, weight] = [0, 1];
        for (const operand of operands) {
          const bit = lanes.bit(operand, 0);
          const change = bit ? -weight : weight;
          for (let rest = differing(operand); rest !== 0; rest &= rest - 1)
            changes[field][32 * index + lowestBit(rest)] += change;
          [value, weight] = [value + bit * weight, 2 * weight];
        }
        return value;
      });
      eachLane(wanted & ~isWrong, (lane) => {
        const error = relativeError(number, good, [changes[0][lane], changes[1][lane], changes[2][lane]]);
        errors[lane] = Math.max(errors[lane], error);
      });
    });
  }
}
