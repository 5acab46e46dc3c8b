import { Aig } from '../../engines/aig/aig.ts';
import type { OptionValues, SchemeOption } from '../../harden/scheme.ts';
import { type Member, ORIGINAL, OVER, pinsOf, type Term, UNDER } from '../../harden/voters.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Bit } from '../../netlist/netlist.ts';
import { type Bench, firstFailure, proved } from '../../prove/blocks/bench.ts';
import { type Bus, differs, freeBus, Instance, unequalBits } from '../../prove/blocks/instance.ts';
import type { Verdict } from '../../prove/verdict.ts';
import type { Block, Generator } from '../generator.ts';
import { moduleText, randomBits, testbenchText, vector } from '../module-text.ts';
import { refuseOutside, refuseUnused } from '../refusals.ts';
import { costOf, gateText } from './logic.ts';
import { coveredBy, OUTVOTED, type Rule, RULES } from './vote-rules.ts';

const WIDEST = 1024;

const RULE: SchemeOption = {
  key: 'rule',
  value: Object.keys(RULES),
  help: [
    'majority is for three copies, and the others for approximate replicas',
    'and-or gives under | (original & over)',
    'or-and gives over & (original | under)',
    'and gives original & over',
    'or gives original | under',
    'detect-under flags a 0 where under is 1',
    'detect-over flags a 1 where over is 0 (default: majority)',
  ].join('; '),
};
const WIDTH: SchemeOption = { key: 'width', value: 'count', help: `bits of each input, up to ${WIDEST} (default: 8)` };
const MISMATCH: SchemeOption = {
  key: 'mismatch',
  value: 'flag',
  help: 'add the output mismatch: the inputs are not all equal',
};
const ALARM: SchemeOption = {
  key: 'alarm',
  value: 'flag',
  help: 'add the output alarm to a majority: b and c both contradict a',
};

interface Voter extends Rule {
  readonly name: string;
  readonly width: number;
  readonly hasMismatch: boolean;
}

export const voter: Generator = {
  name: 'voter',
  title: 'Voter',
  summary: 'a bitwise voter for three copies, or for approximate replicas',
  options: [RULE, WIDTH, MISMATCH, ALARM],
  questions: [RULE, WIDTH],
  examples: [{ width: 4, mismatch: true }],
  settle(given) {
    const values = { rule: 'majority', width: 8, ...given };
    refuseOutside(values, WIDTH, [1, WIDEST]);
    if (values.rule !== 'majority') refuseUnused(values, [ALARM], '--rule majority');
    return values;
  },
  build: (values, { stem }) => voterBlock(RULES[String(values.rule)], values, stem),
};

export function voterBlock(rule: Rule, values: OptionValues, stem: string): Block {
  const block: Voter = {
    ...rule,
    alarm: values.alarm ? OUTVOTED : rule.alarm,
    name: `${stem}_${rule.voted ? 'vote' : 'check'}`,
    width: Number(values.width),
    hasMismatch: values.mismatch === true,
  };
  const names = [...rule.ports.values()];
  return {
    about: [
      `${rule.voted ? 'A voter' : 'A detector'} on ${names.join(', ')}, each of width ${block.width}, by the rule ${values.rule}.`,
      values.rule === 'majority'
        ? 'The inputs are three copies; or a is the original, and b and c are its approximate replicas.'
        : `It is for approximate replicas: without a fault, ${orderText(rule)} in every bit.`,
    ],
    limits: [
      ...rule.escapes.map((error) => `${errorText(rule, error)} gets through`),
      'an error in a bit where the inputs differ already, or in two inputs at once',
      'a fault in this logic itself',
      'that synthesis keeps the copies apart: each needs a kept module or register of its own',
    ],
    modules: [voterText(block)],
    testbench: () => testbench(block, stem),
    measure: async ({ read }) => ({
      figures: costOf((await read(block.name)).netlist, rule.voted ? 'voter' : 'detector'),
    }),
    prove: (bench) => proveVoter(block, bench),
  };
}

function termText({ ports }: Rule, term: Term): string {
  const text = (of: Term): string =>
    typeof of === 'number' ? (ports.get(of) as string) : gateText(of[0], pinsOf(of).map(text));
  return text(term);
}

/** Neighbours in this order never fall from left to right, without a fault. */
function ordered({ ports }: Rule): Member[] {
  return ([UNDER, ORIGINAL, OVER] as const).filter((member) => ports.has(member));
}

function orderText(rule: Rule): string {
  return ordered(rule)
    .map((member) => rule.ports.get(member))
    .join(' <= ');
}

function errorText({ ports }: Rule, [member, wrong]: readonly [Member, Bit]): string {
  return `a false ${wrong} in ${ports.get(member)}`;
}

function mismatchText({ ports }: Rule): string {
  const [first, ...others] = ports.values();
  return others.map((other) => `${first} != ${other}`).join(' || ');
}

/** Each output, with its range and its value. */
function outputsOf(block: Voter, form: 'gates' | 'meaning'): [declaration: string, name: string, value: string][] {
  const { voted, alarm, hasMismatch, width } = block;
  const outputs: [string, string, string][] = [];
  if (voted) outputs.push([`wire ${vector(width)} voted`, 'voted', termText(block, voted[form])]);
  if (alarm) outputs.push(['wire alarm', 'alarm', `|(${termText(block, alarm[form])})`]);
  if (hasMismatch) outputs.push(['wire mismatch', 'mismatch', mismatchText(block)]);
  return outputs;
}

function voterText(block: Voter): string {
  const outputs = outputsOf(block, 'gates');
  return moduleText({
    name: block.name,
    comment: 'Each bit is judged by itself, in the same cycle.',
    isKept: true,
    ports: [
      ...Array.from(block.ports.values(), (name) => `input wire ${vector(block.width)} ${name}`),
      ...outputs.map(([declaration]) => `output ${declaration}`),
    ],
    body: outputs.map(([, name, value]) => `assign ${name} = ${value};`),
  });
}

async function proveVoter(block: Voter, bench: Bench): Promise<Verdict> {
  const { ports, width, voted, alarm, escapes } = block;
  const { netlist } = await bench.read(block.name);
  const aig = new Aig();
  const inputs: readonly Bus[] = [ORIGINAL, UNDER, OVER].map(() => freeBus(aig, width));
  const own = new Instance(aig, netlist, Object.fromEntries(Array.from(ports, ([of, name]) => [name, inputs[of]])));
  const bitsOf = (term: Term): Bus => {
    if (typeof term === 'number') return inputs[term];
    const pins = pinsOf(term).map(bitsOf);
    return pins[0].map((_, bit) =>
      aig.gate(
        term[0],
        pins.map((pin) => pin[bit]),
      ),
    );
  };
  const any = (bits: Bus): number => aig.gate(Kind.Or, bits);
  const claims: [claim: string, violations: Bus][] = [];
  const [votes, raised] = [voted && own.bus('voted'), alarm && own.bit('alarm')];
  const meanings = new Map(outputsOf(block, 'meaning').map(([, name, value]) => [name, `${name} is ${value}`]));
  const defines = (name: string, bits: Bus): number =>
    claims.push([meanings.get(name) as string, unequalBits(aig, own.bus(name), bits)]);
  if (voted) defines('voted', bitsOf(voted.meaning));
  if (alarm) defines('alarm', [any(bitsOf(alarm.meaning))]);
  if (block.hasMismatch)
    defines('mismatch', [any(Array.from(ports.keys(), (of) => differs(aig, inputs[of], inputs[ORIGINAL])))]);

  const members = ordered(block);
  const disorder = bitsOf([
    Kind.Or,
    ...members.slice(1).map((upper, at): Term => [Kind.And, members[at], [Kind.Not, upper]]),
  ]);
  const quiet = [...(voted ? [`voted is ${ports.get(ORIGINAL)}`] : []), ...(alarm ? ['alarm is 0'] : [])];
  const changed = votes?.map((vote, bit) => aig.and(disorder[bit] ^ 1, aig.xor(vote, inputs[ORIGINAL][bit]))) ?? [];
  claims.push([
    `while ${orderText(block)} in every bit, ${quiet.join(' and ')}`,
    raised === undefined ? changed : [...changed, aig.and(any(disorder) ^ 1, raised)],
  ]);

  const covered = coveredBy(block);
  const errors =
    escapes.length === 0 ? 'any one wrong input' : covered.map((error) => errorText(block, error)).join(', or ');
  claims.push([
    `in a bit where the inputs would agree, ${errors} ${voted ? 'is outvoted' : 'raises alarm'}`,
    covered.flatMap(([member, wrong]) =>
      bitsOf([Kind.And, ...members.map((of): Term => ((of === member) === (wrong === 1) ? of : [Kind.Not, of]))]).map(
        (isWrong, bit) => aig.and(isWrong, votes ? votes[bit] ^ wrong ^ 1 : (raised as number) ^ 1),
      ),
    ),
  ]);
  const goals = claims.flatMap(([claim, violations]) =>
    violations.map((violated) => ({ failure: `it is false that ${claim}`, violated })),
  );
  return (await firstFailure(aig, goals, bench)) ?? proved(claims.map(([claim]) => claim));
}

function testbench(block: Voter, stem: string): string {
  const { ports, width } = block;
  const names = [...ports.values()];
  const outputs = outputsOf(block, 'meaning');
  const connections = [...names, ...outputs.map(([, name]) => name)].map((name) => `.${name}(${name})`);
  return testbenchText(
    stem,
    [
      `reg ${vector(width)} ${names.join(', ')};`,
      ...outputs.map(([declaration]) => `${declaration};`),
      'integer at, pattern;',
      `${block.name} block (${connections.join(', ')});`,
    ],
    [
      '// Every pattern in each bit, while the other bits agree.',
      `for (at = 0; at < ${width}; at = at + 1)`,
      `\tfor (pattern = 0; pattern < ${2 ** names.length}; pattern = pattern + 1) begin`,
      `\t\t${names[0]} = ${randomBits(width)};`,
      ...names.slice(1).map((name) => `\t\t${name} = ${names[0]};`),
      `\t\t{${names.map((name) => `${name}[at]`).join(', ')}} = pattern;`,
      '\t\t#1;',
      ...outputs.map(([, name, value]) => `\t\tcheck(${name} == (${value}), "${name} follows its rule");`),
      '\tend',
    ],
  );
}
