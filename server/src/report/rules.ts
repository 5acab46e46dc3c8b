import type { NamedRule, NetValue } from '../harden/rules/listing.ts';
import { count } from './wording.ts';

const RULES_SHOWN = 5;

/** Such as `req & !busy -> grant`, or `go, then idle -> !done` across a clock edge. */
export function ruleText({ before, causes, effect }: NamedRule): string {
  const all = (values: readonly NetValue[]): string =>
    values.map(({ net, value }) => (value ? net : `!${net}`)).join(' & ');
  const now = [causes, [effect]].map(all).filter(Boolean).join(' -> ');
  return before ? `${all(before) || 'any cycle'}, then ${now}` : now;
}

export function ruleLines(rules: readonly NamedRule[]): string[] {
  return [
    `${count(rules.length, 'rule')}${rules.length > RULES_SHOWN ? `; the ${RULES_SHOWN} most valuable` : ''}:`,
    ...rules.slice(0, RULES_SHOWN).map((rule) => `  ${ruleText(rule)}`),
  ];
}
