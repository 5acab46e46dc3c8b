import { Budget } from '../../server/src/engines/model/budget.ts';
import { classify } from '../../server/src/prove/classify/classify.ts';
import { cycle } from './naive.ts';
import { readRtl } from './rtl.ts';

/** Classifies the body of a module that has a default clock. Its flip-flops are then found by name in `bits`. */
export async function classified(body, options = {}, ports = '') {
  const text = `module m(input clk, i, en${ports}); default clocking @(posedge clk); endclocking ${body} endmodule`;
  const design = await readRtl({ 'm.sv': text }, { checks: 'plain' });
  if (!design.netlist || design.checks.unread.length > 0)
    throw new Error(JSON.stringify([design.messages, design.checks?.unread]));
  const result = await classify(design, options, new Budget());
  const { names } = design.netlist;
  const verdicts = result.bits.map(({ node, status, witness }) => [names[node], witness?.().cycle ?? status]);
  return {
    ...result,
    design,
    bits: Object.fromEntries(result.bits.map((bit) => [names[bit.node], bit])),
    /** The cycle in which a vulnerable one fails, or else the status. */
    verdicts: Object.fromEntries(verdicts),
    pairs: (kind) =>
      result.doubles.failing
        .filter((pair) => pair.kind === kind)
        .map(({ first, second }) => names[first] + names[second]),
  };
}

/**
 * By explicit search of all states: can `groups` of latches, inverted one group at a time in different cycles after the
 * first, change an output?
 */
export function canFail(graph, start, vectors, groups) {
  const seen = new Map();
  const visit = (good, faulty, done) => seen.set(`${good}|${faulty}|${done}`, { good, faulty, done });
  for (const inputs of vectors) visit(cycle(graph, inputs, start).state, cycle(graph, inputs, start).state, 0);
  for (const { good, faulty, done } of seen.values()) {
    for (const strikes of done < groups.length ? [0, 1] : [0]) {
      const struck = faulty.map((value, latch) => value ^ Number(strikes === 1 && groups[done].includes(latch)));
      for (const inputs of vectors) {
        const [right, wrong] = [cycle(graph, inputs, good), cycle(graph, inputs, struck)];
        if (right.outputs !== wrong.outputs) return true;
        visit(right.state, wrong.state, done + strikes);
      }
    }
  }
  return false;
}
