import { Aig, FALSE } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { withSat } from '../../engines/sat/solver.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { assigned } from '../obligations.ts';
import { DEFAULT_CONFLICTS } from '../prove.ts';
import type { Verdict } from '../verdict.ts';
import type { Goal } from './invariant.ts';

/** For any data, and each one or two wrong bits. The decoder's outputs are the data, `corrected` and `uncorrectable`. */
export async function proveCodec(encoder: Netlist, decoder: Netlist): Promise<Verdict> {
  if (decoder.inputs.length !== encoder.outputs.length || decoder.outputs.length !== encoder.inputs.length + 2)
    return { status: 'refuted', reason: 'the ports of the decoder do not fit those of the encoder' };
  const aig = new Aig();
  const data = encoder.inputs.map(() => aig.input());
  const encoding = new Cycle(aig, encoder, () => aig.input(), assigned(encoder.inputs, data));
  const word = encoder.outputs.map((node) => encoding.at(node));
  const goalFor = (...wrong: number[]): Goal => {
    const stored = word.map((literal, bit) => literal ^ Number(wrong.includes(bit)));
    const cycle = new Cycle(aig, decoder, () => aig.input(), assigned(decoder.inputs, stored));
    const flags = decoder.outputs.slice(-2).map((node, flag) => cycle.at(node) ^ Number(wrong.length === flag + 1));
    const errors = wrong.length < 2 ? data.map((literal, bit) => aig.xor(literal, cycle.at(decoder.outputs[bit]))) : [];
    const bits = wrong.map((bit) => word.length - 1 - bit).join(' and ');
    return {
      failure: `the decoder is wrong with ${bits ? `an error in bit ${bits}` : 'no error'}`,
      violated: anyOf(aig, [...flags, ...errors]),
    };
  };
  const cases = [
    goalFor(),
    ...word.flatMap((_, bit) => [goalFor(bit), ...word.slice(0, bit).map((__, other) => goalFor(bit, other))]),
  ];
  const goals = cases.filter(({ violated }) => violated !== FALSE);
  const search = await withSat((newSolver) =>
    satisfyAny(
      { aig, goals: goals.map(({ violated }) => violated), inputs: [], conflicts: DEFAULT_CONFLICTS },
      newSolver,
    ),
  );
  if (search.answer === 'satisfiable') return { status: 'refuted', reason: goals[search.goal].failure };
  if (search.answer === 'unknown')
    return {
      status: 'undecided',
      reason: `${DEFAULT_CONFLICTS} conflicts did not settle whether ${goals[search.goal].failure}`,
    };
  return {
    status: 'proved',
    claims: [
      'a code word gives its data back, with no flag',
      'with any one wrong bit it does too, with only corrected',
      'any two wrong bits raise only uncorrectable',
    ],
    assumptions: [],
  };
}
