import { allOf, anyOf } from '../../engines/aig/words.ts';
import { scramble } from '../../engines/random.ts';
import { levelsByReset } from '../sequential/starts.ts';
import type { Induction } from '../upsets/induction.ts';
import type { Site } from '../upsets/question.ts';

const INPUT_PATTERNS = 6;
const MOST_STEPS = 8;

/**
 * Is there one value of the inputs under which an upset never leaves its flip-flop, or its register? That refutes
 * recovery where no run comes back to a state soon enough to be found, as beside a wide counter.
 */
export async function persists(induction: Induction, site: Site): Promise<boolean> {
  const { machine } = induction;
  const [first] = induction.struckBy(site).latches as [number?];
  if (first === undefined || site.isWhole || machine.assumed.length > 0) return false;
  await induction.pause();
  const { spread } = induction;
  const { aig } = spread;
  const good = spread.good(0);
  const levels = levelsByReset(machine.graph);

  // All that the error may reach. If that is slow to settle, it is a large part of the design.
  const reached = new Set([first]);
  let [state, next] = [induction.errorsIn([first]), spread.follow(0, induction.errorsIn([first])).next];
  for (let step = 0; [...next.keys()].some((latch) => !reached.has(latch)); step++) {
    if (step === MOST_STEPS) return false;
    for (const latch of next.keys()) reached.add(latch);
    state = induction.errorsIn([...reached]);
    next = spread.follow(0, state).next;
  }
  const differs = (errors: typeof state, right: readonly number[], latches: readonly number[]): number =>
    anyOf(
      aig,
      latches.map((latch) => aig.xor(errors.get(latch) ?? right[latch], right[latch])),
    );
  for (const latches of [[first], machine.registers.find((register) => register.includes(first)) ?? [first]]) {
    const ends = aig.and(differs(state, good.state, latches), differs(next, good.next, latches) ^ 1);
    for (let pattern = 0; pattern < INPUT_PATTERNS; pattern++) {
      const held = machine.graph.inputs.map((node) => {
        const value = pattern < 2 ? pattern : scramble(node * INPUT_PATTERNS + pattern) & 1;
        return good.nodes[node] ^ (levels.get(node) ?? value ^ 1);
      });
      if (!(await induction.isPossible([ends], aig.and(spread.given(0), allOf(aig, held))))) return true;
    }
  }
  return false;
}
