import { byCycle, type Rule, spansCycles } from '../../analysis/rules/rule.ts';
import type { Bit, Netlist } from '../../netlist/netlist.ts';
import { type Assertion, writeAssertions } from '../../verilog/emit-assertions.ts';
import type { Construction } from '../scheme.ts';

export interface NetValue {
  readonly net: string;
  readonly value: Bit;
}

/** If `before` held in the last cycle and `causes` hold in this one, so does `effect`. */
export interface NamedRule {
  /** Absent for a rule that holds in any state. */
  readonly before?: readonly NetValue[];
  readonly causes: readonly NetValue[];
  readonly effect: NetValue;
}

export interface RuleListing {
  /** In the order of their choice, the most valuable first. */
  readonly rules: readonly NamedRule[];
  /** A SystemVerilog file to go with the result, if that is Verilog. */
  readonly assertions?: string;
}

/** `topNets` are the nets of the construction as its top module spells them. */
export function listingOf(
  original: Netlist,
  built: Construction,
  topNets?: readonly string[],
): RuleListing | undefined {
  if (!built.rules) return undefined;
  const parts = built.rules.map((rule) => partsOf(original, rule));
  const rules = built.rules.map((rule) => namedRule(original, rule));
  const { netlist, voters } = built;
  const store = netlist.flipFlops.slice(original.flipFlops.length).find(({ node }) => !voters.has(node));
  return { rules, assertions: topNets && writeAssertions(netlist, parts, { topNets, store }) };
}

export function namedRule(original: Netlist, rule: Rule): NamedRule {
  const named = (literal: number): NetValue => ({ net: original.names[literal >> 1], value: literal & 1 ? 0 : 1 });
  const { before, causes, effect } = partsOf(original, rule);
  return { before: before?.map(named), causes: causes.map(named), effect: named(effect) };
}

function partsOf(original: Netlist, rule: Rule): Assertion {
  const { before, now } = byCycle(original, rule);
  return {
    before: spansCycles(original, rule) ? before : undefined,
    causes: now.slice(0, -1),
    effect: now[now.length - 1] ^ 1,
  };
}
