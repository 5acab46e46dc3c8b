import { Budget } from '../../server/src/engines/model/budget.ts';
import { verify } from '../../server/src/prove/verify/verify.ts';
import { bench } from './designs.ts';
import { readRtl } from './rtl.ts';

// A flip-flop, three copies of it, and their voter.
export const PLAIN = 'INPUT(d); OUTPUT(o); o = DFF(d)';
export const COPIES = 'INPUT(d); OUTPUT(o); q1 = DFF(d); q2 = DFF(d); q3 = DFF(d)';
export const VOTER = 'a = AND(q1, q2); b = AND(q2, q3); c = AND(q1, q3); o = OR(a, b, c)';

/** BENCH with `;` between statements, or Verilog. */
export async function netlistOf(text, spec) {
  if (!text.includes('module')) return bench(text);
  const { netlist, messages } = await readRtl(text, spec);
  if (!netlist) throw new Error(messages.join('\n'));
  return netlist;
}

/** The verification, with its claims as plain words and its sites as names. */
export async function verified(text, { against, budget = new Budget(), ...options } = {}) {
  const design = typeof text === 'string' ? await netlistOf(text) : text;
  const original = typeof against === 'string' ? await netlistOf(against) : against;
  const whole = await verify({ design, original, ...options }, budget);
  const named = (sites) => sites.map(({ nodes }) => nodes.map((node) => design.names[node]).join('+')).sort();
  const claims = ['equivalence', 'noFalseAlarm', 'singleUpset', 'recovery'].map((claim) => [
    claim,
    whole[claim]?.status,
  ]);
  return {
    whole,
    verdict: whole.verdict,
    ...Object.fromEntries(claims),
    cycles: whole.recovery?.cycles,
    techniques: whole.techniques,
    sites: whole.sites.length,
    vulnerable: named(whole.vulnerable),
    undecided: named(whole.undecided),
    leftOut: whole.leftOut.flatMap(({ nodes }) => nodes.map((node) => design.names[node])).sort(),
  };
}
