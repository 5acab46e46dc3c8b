import { areaOf } from '../../netlist/measures.ts';
import { endpointsOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { EFFORT } from '../anneal/schedule.ts';
import { constructOnce, unchangedNote } from '../choose.ts';
import { DETECTION_OPTIONS, DETECTION_QUESTIONS, PLAIN_ORDER, watchedEndpoints } from '../detect/options.ts';
import { addPlan } from '../detect/search/plan.ts';
import { Subject } from '../detect/subject.ts';
import { tapsOf, withinReach } from '../detect/taps.ts';
import { duplicated } from '../duplicate.ts';
import { GOALS, refuseTwoGoals } from '../goals.ts';
import { type Construction, type Figure, type Scheme, TARGET } from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { type Candidate, Choice } from './choice.ts';
import { Designer } from './designer.ts';
import { CODE, GROUPS } from './options.ts';
import { withPredictor } from './predictor.ts';

/** `s = XOR(a, b)` and `c = AND(a, b)` gain the prediction `OR(a, b)`, which must equal `XOR(s, c)`. */
export const parity: Scheme = {
  name: 'parity',
  title: 'Parity Prediction',
  summary: 'predicted parity bits for the outputs and the flip-flops, and a detector for even errors, with an alarm',
  target: 'design',
  effect: 'detects',
  options: [...GOALS, GROUPS, CODE, PLAIN_ORDER, EFFORT, ...DETECTION_OPTIONS],
  questions: DETECTION_QUESTIONS,
  hasCurve: true,
  whenExplored: { isSlow: true, values: { effort: 0.3 } },
  obstacle: nothingToCopy,
  settle(values) {
    refuseTwoGoals(values, GOALS);
    if (values.code === 'berger' && values[TARGET.key] === 0)
      throw new Refusal('a Berger code misses errors that go both ways; for --target 0, use --code parity');
    return values;
  },
  async build(netlist, values, context) {
    const copy = duplicated(netlist, values, context);
    const { endpoints } = withinReach(netlist, context, watchedEndpoints(netlist, values));
    const watchesAll = endpoints.length === endpointsOf(netlist).length;
    const construct = constructOnce((candidate: Candidate): Construction => {
      const { groups, plan, isComplete } = candidate;
      const { detector, apart } = withPredictor(netlist, candidate);
      addPlan(detector, netlist, plan);
      const isCopied = isEachAlone(candidate) && groups.length === designer.endpoints.length;
      const covers = isCopied ? 'endpoints' : isComplete ? 'gates' : undefined;
      const built = detector.construct(values, { apart, covers: watchesAll ? covers : undefined });
      const notes = [
        ...copy.notes,
        ...(groups.length === 0 ? [unchangedNote(values)] : []),
        ...(areaOf(built.netlist) > areaOf(copy.netlist)
          ? ['duplicate is smaller for this design, and misses no error']
          : []),
      ];
      return { ...built, notes, figures: figuresOf(candidate) };
    });
    const designer = new Designer(new Subject(netlist, tapsOf(netlist, context), endpoints), context);
    return construct(await new Choice({ ...context, netlist, values, construct }, designer).make());
  },
};

function isEachAlone({ code, groups }: Candidate): boolean {
  return code === 'parity' && groups.every(({ length }) => length === 1);
}

function figuresOf({ groups, plan, toggles }: Candidate): Figure[] {
  return [
    { key: 'groups', label: 'Groups', unit: 'number', after: groups.length },
    { key: 'checked', label: 'Outputs and flip-flops in them', unit: 'number', after: groups.flat().length },
    { key: 'evenChecks', label: 'Checks for even errors', unit: 'number', after: plan.objections.length },
    {
      key: 'toggles',
      label: "Estimated toggles in a cycle of the groups' checkers, in port order and as ordered",
      unit: 'number',
      ...toggles,
    },
  ];
}
