import { byCycle, type Rule, spansCycles } from '../../analysis/rules/rule.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { type Literal, literalOf } from '../../prove/detection/watch.ts';
import { LiteralGates } from '../detect/checker.ts';
import { type Controls, Detector } from '../detect/detector.ts';
import { alarmStyleOf } from '../fsm/options.ts';
import type { Construction, OptionValues } from '../scheme.ts';
import type { ReplicaPart } from '../voting.ts';
import { groupsBy, Products, TRUE } from './products.ts';
import { SELF_TEST, TestMode } from './test-mode.ts';

const RULES: ReplicaPart = {
  name: 'rules',
  prefix: 'rule_',
  description: 'Finds the proved rules that a fault has broken.',
};

type Cube = readonly Literal[];

/** `a = 0 => b = 1` gains `NOR(a, b)` under the alarm. Rules are factored, and a cause from the cycle before is stored. */
export function withRules(
  netlist: Netlist,
  rules: readonly Rule[],
  controls: Controls | undefined,
  values: OptionValues,
): Omit<Construction, 'notes'> {
  const detector = new Detector(netlist, RULES);
  let count = 0;
  const add = (kind: Kind, pins: readonly number[]): number => detector.gate(kind, pins, `n${count++}`);
  const gates = new LiteralGates(add);
  const products = new Products(gates);
  const { isTwoRail } = alarmStyleOf(values);
  const test = values[SELF_TEST.key] && rules.length > 0 ? new TestMode(products, add, rules) : undefined;
  const forced = (cube: Cube): Cube => (test ? cube.map((literal) => test.cause(literal)) : cube);

  const cubes = storeCauses(netlist, rules, (causes) => {
    const next = products.keep(products.sum(causes));
    const like = controls as Controls;
    return products.standIn(() =>
      literalOf(next === TRUE ? detector.validBit(like) : detector.remember(products.net(next), like, `q${count++}`)),
    );
  });
  // A pair of rails, or a step of the test, stands for one effect.
  const checks =
    isTwoRail || test
      ? groupsBy(cubes, (cube) => cube.slice(-1)).map(({ key, members }, index) => [
          products.sum(members.map((cube) => forced(cube.slice(0, -1)))),
          test?.effect(key, index) ?? key,
        ])
      : products.terms(cubes);
  const whens = checks.map((check) =>
    isTwoRail || checks.length === 1 ? check.filter((pin) => pin !== TRUE) : [products.all(check)],
  );
  for (const literal of whens.flat()) products.keep(literal);
  products.share();
  for (const when of whens) detector.watch({ when: when.map((literal) => products.net(literal)) });

  // The proof then shows that the factored gates are the list of rules.
  const watches = cubes.map((cube) => ({ when: cube.map((literal) => products.net(literal)) }));
  const built = detector.construct(values);
  const { detection } = built.claims;
  return {
    ...built,
    claims: { ...built.claims, detection: detection && { ...detection, watches, selfTest: test?.claim } },
  };
}

/** The rules over this cycle's nets alone. Rules share a flip-flop if they agree in either cycle. */
function storeCauses(netlist: Netlist, rules: readonly Rule[], store: (causes: readonly Cube[]) => Literal): Cube[] {
  const timed = rules.filter((rule) => spansCycles(netlist, rule)).map((rule) => byCycle(netlist, rule));
  const stored = groupsBy(timed, ({ before, now }) => [`before ${before.join()}`, `now ${now.join()}`]).flatMap(
    ({ key, members }) => {
      if (key.startsWith('now')) return [[store(members.map(({ before }) => before)), ...members[0].now]];
      const cause = store([members[0].before]);
      return members.map(({ now }) => [cause, ...now]);
    },
  );
  return [...rules.filter((rule) => !spansCycles(netlist, rule)), ...stored];
}
