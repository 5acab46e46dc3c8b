import { subsets } from '../../engines/lists.ts';
import type { Undertaking } from '../../prove/blocks/ecc/codec.ts';
import type { Plan } from './plan.ts';

/** What the decoder is proved to do. */
export function undertakingsOf({ name, code: { pairs }, length, detectsOnly }: Plan): Undertaking[] {
  const any = (count: number) => () => subsets([...Array(length).keys()], count);
  const neighbours = (from: number, to: number) => () =>
    Array.from({ length: to - from }, (_, at) => [from + at, from + at + 1]);
  const clean: Undertaking = {
    claim: 'a code word gives its data back, with no flag',
    outcome: 'clean',
    errors: any(0),
  };
  if (detectsOnly) {
    const counts = name === 'packet' ? ['one', 'two'] : ['one', 'two', 'three'];
    const flagged = counts.map((count, at): Undertaking => ({
      claim: `any ${count} wrong ${at === 0 ? 'bit raises' : 'bits raise'} uncorrectable`,
      outcome: 'flagged',
      errors: any(at + 1),
    }));
    return [clean, ...flagged];
  }
  const single: Undertaking = {
    claim: 'any one wrong bit is corrected, and raises only corrected',
    outcome: 'corrected',
    errors: any(1),
  };
  if (name === 'secded')
    return [
      clean,
      single,
      { claim: 'any two wrong bits raise only uncorrectable', outcome: 'flagged', errors: any(2) },
    ];
  const corrected: Undertaking = {
    claim: `two wrong neighbours, code[i] and code[i + 1], are corrected too, for ${name === 'daec' ? 'any i' : `i up to ${pairs - 1}`}`,
    outcome: 'corrected',
    errors: neighbours(0, pairs),
  };
  const flagged: Undertaking = {
    claim: 'any other two neighbours raise only uncorrectable, and leave the header right',
    outcome: 'flagged',
    errors: neighbours(pairs, length - 1),
    intactBits: pairs,
  };
  const noticed: Undertaking = {
    claim: 'any two wrong bits raise one of the flags',
    outcome: 'noticed',
    errors: any(2),
  };
  return [clean, single, corrected, ...(name === 'packet' ? [flagged] : []), noticed];
}
