import { proportionInterval, sum } from '../../analysis/intervals.ts';
import type { OptionValues, SchemeOption } from '../../harden/scheme.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { type Checker, tapsOf } from '../../prove/blocks/float/checker-spec.ts';
import { widthOf } from '../../prove/blocks/float/ieee.ts';
import { proveChecker } from '../../prove/blocks/float/prove-checker.ts';
import type { BlockFigure, Generator, Measures } from '../generator.ts';
import { testbenchText, vector } from '../module-text.ts';
import { refuseOutside, refuseUnused } from '../refusals.ts';
import { productModule, replayModule } from './checker-parts.ts';
import { alarmRates, SAMPLES, testCases } from './checker-samples.ts';
import { EXPONENT, hex, instanceLine, MANTISSA, settledFormat } from './format.ts';
import { intervalModule } from './interval-text.ts';
import { publishedModule } from './published-text.ts';

/** The bits that the interval form computes beyond those that it answers for. */
const GUARD_BITS = { multiply: 3, add: 2 };

const OPERATION: SchemeOption = {
  key: 'operation',
  value: ['multiply', 'add'],
  help: 'the unit to watch (default: multiply)',
};
const FORM: SchemeOption = {
  key: 'form',
  value: ['interval', 'published'],
  help: 'interval has no false alarms, and bounds the error; published has some, which a replay clears (default: interval)',
};
const BITS: SchemeOption = {
  key: 'bits',
  value: 'whole',
  help: 'leading mantissa bits to check; 0 checks only sign and exponent (default: 4)',
};
const PADDING: SchemeOption = {
  key: 'padding',
  value: 'whole',
  help: 'published form: further bits to compute, which make false alarms rarer (default: 6)',
};
const MARGIN: SchemeOption = {
  key: 'margin',
  value: 'count',
  help: 'published form: how far normalisation may move the exponent with no alarm (default: 1, or 2 for add)',
};

export const floatChecker: Generator = {
  name: 'float-checker',
  title: 'Checker for a float multiplier or adder',
  summary: 'a narrow checker that catches the large errors of a float multiplier or adder',
  options: [OPERATION, FORM, EXPONENT, MANTISSA, BITS, PADDING, MARGIN],
  questions: [OPERATION, FORM, EXPONENT, MANTISSA, BITS],
  examples: [
    { exponent: 4, mantissa: 5, bits: 1 },
    { operation: 'add', form: 'published', exponent: 4, mantissa: 3, bits: 2 },
  ],
  settle,
  build(values, { stem, seed }) {
    const checker = checkerOf(values);
    const hasProduct = checker.operation === 'multiply' && checker.bits > 0;
    return {
      about: about(stem, checker),
      limits: limits(checker),
      modules: [
        (checker.form === 'interval' ? intervalModule : publishedModule)(stem, checker),
        ...(hasProduct ? [productModule(stem, checker)] : []),
        replayModule(stem),
      ],
      testbench: () => testbench(stem, checker, seed),
      measure: async ({ read }) => measures(checker, (await read(`${stem}_check`)).netlist, seed),
      prove: (bench) => proveChecker(bench, stem, checker),
    };
  },
};

function settle(given: OptionValues): OptionValues {
  const format = settledFormat(given);
  const isPublished = given.form === 'published';
  const mostBits = format.mantissa - (isPublished ? 0 : 1);
  const values = { operation: 'multiply', form: 'interval', ...format, bits: Math.min(4, mostBits), ...given };
  refuseOutside(values, BITS, [0, mostBits], `with ${format.mantissa} mantissa bits`);
  if (!isPublished) {
    refuseUnused(values, [PADDING, MARGIN], '--form published');
    return values;
  }
  const [mostPadding, mostMargin] = [format.mantissa - values.bits, 2 ** format.exponent - 2];
  const margin = values.operation === 'add' ? 2 : 1;
  const all = { ...values, ...(values.bits > 0 && { padding: Math.min(6, mostPadding) }), margin, ...given };
  if (values.bits === 0) refuseUnused(all, [PADDING], '--bits 1 or more');
  refuseOutside(all, PADDING, [0, mostPadding], `with ${values.bits} of ${format.mantissa} mantissa bits checked`);
  refuseOutside(all, MARGIN, [1, mostMargin], `with ${format.exponent} exponent bits`);
  return all;
}

export function checkerOf(values: OptionValues): Checker {
  const {
    padding,
    margin = 0,
    ...rest
  } = values as Omit<Checker, 'kept' | 'margin'> & Partial<Record<'padding' | 'margin', number>>;
  const kept = rest.bits > 0 ? Math.min(rest.mantissa, rest.bits + (padding ?? GUARD_BITS[rest.operation])) : 0;
  return { ...rest, margin, kept };
}

function about(stem: string, checker: Checker): string[] {
  const { operation, form, exponent, mantissa, bits, kept } = checker;
  const unit = operation === 'add' ? 'adder' : 'multiplier';
  const leading =
    bits > 0 ? ` It repeats the operation on the top ${kept} mantissa bits to check the top ${bits}.` : '';
  const taps = `Take swap (b has the larger magnitude)${bits > 0 ? ', align (the difference of the exponents) and invert (the signs differ)' : ''} from the adder.`;
  return [
    `${stem}_check checks the sign and exponent from a float ${unit} with ${exponent} exponent and ${mantissa} mantissa bits, in the ${form} form.${leading}`,
    `Give it the unit's operands and its result in the same cycle.${operation === 'add' ? ' For a subtraction, invert the sign of b.' : ''} ${stem}_replay turns alarm into at most one replay of the instruction.`,
    ...(tapsOf(checker).length > 0 ? [taps] : []),
  ];
}

function limits({ operation, form, bits }: Checker): string[] {
  const isSum = operation === 'add';
  const own =
    form === 'interval'
      ? [
          ...(isSum
            ? ['a small relative error after cancellation: the bound follows the operands, not their difference']
            : []),
          'freedom from false alarms on a unit that flushes subnormals to zero, or whose format has no infinities',
          "any check of a NaN's sign and payload, or of the exception flags",
        ]
      : [
          `freedom from false alarms: ${bits > 0 ? 'dropped carries, rounding, ' : ''}${isSum ? 'cancellation, ' : ''}overflow and underflow can raise them, so never replay without a limit`,
          'any check while an operand is zero, subnormal, infinite or NaN',
          ...(isSum ? ['an alarm on a fault in the signals taken from the adder, which misleads both alike'] : []),
        ];
  return [
    `an alarm on an error ${bits === 0 ? 'in the mantissa' : form === 'interval' ? 'within the bound' : `below the top ${bits} mantissa bits`}`,
    ...(form === 'interval' && bits > 0
      ? []
      : ['an alarm on an exponent that is wrong within the margin for normalisation']),
    ...own,
    'protection from a fault in the operands, in the replayed result or in this logic itself',
  ];
}

function measures(checker: Checker, netlist: Netlist, seed: number): Measures {
  const { mantissa, bits } = checker;
  const { correct, byBit } = alarmRates(checker, netlist, seed);
  const share = (label: string, rates: readonly number[]): BlockFigure => ({
    label: `${label}, simulated on ${SAMPLES} operand pairs of similar size`,
    value: sum(rates) / rates.length,
    isShare: true,
  });
  const withInterval = (rate: number): object => ({ rate, interval: proportionInterval(rate * SAMPLES, SAMPLES) });
  const leading = byBit.slice(mantissa - bits, mantissa);
  return {
    figures: {
      area: { label: 'Transistors in the checker, before synthesis', value: areaOf(netlist) },
      depth: { label: 'Its logic depth', value: logicDepth(netlist) },
      falseAlarms: share('False alarms', [correct]),
      exponentFlipsSeen: share('Flips of sign or exponent seen', byBit.slice(mantissa)),
      ...(bits > 0 && { leadingFlipsSeen: share(`Flips of the top ${bits} mantissa bits seen`, leading) }),
    },
    details: { samples: SAMPLES, falseAlarmsSampled: withInterval(correct), flipsSeen: byBit.map(withInterval) },
  };
}

function testbench(stem: string, checker: Checker, seed: number): string {
  const ports = [...['a', 'b', 'result'].map((name) => [name, widthOf(checker)] as const), ...tapsOf(checker)];
  const names = ports.map(([name]) => name);
  return testbenchText(
    stem,
    [
      ...ports.map(([name, width]) => `reg ${vector(width)} ${name};`),
      'reg clk = 0, rst = 1, valid = 0, retried = 0;',
      'wire alarm, replay, accept, repeated;',
      instanceLine(`${stem}_check`, 'dut', [...names, 'alarm']),
      instanceLine(`${stem}_replay`, 'control', ['clk', 'rst', 'valid', 'alarm', 'replay', 'accept', 'repeated']),
      '',
      `task try(${ports.map(([name, width]) => `input ${vector(width)} new_${name}`).join(', ')}, input wanted);`,
      '\tbegin',
      ...names.map((name) => `\t\t${name} = new_${name};`),
      '\t\t#1 check(alarm == wanted, "the alarm is as specified");',
      '\t\tcheck(replay == (wanted && !retried), "only a first alarm is replayed");',
      '\t\tcheck(accept != replay && repeated == (wanted && retried), "all else is accepted");',
      '\t\tretried = wanted && !retried;',
      '\t\tclk = 1;',
      '\t\t#1 clk = 0;',
      '\tend',
      'endtask',
    ],
    [
      '#1 clk = 1;',
      "#1 {clk, rst, valid} = 3'b001;",
      ...testCases(checker, seed).map(
        ({ inputs, alarm }) =>
          `try(${inputs.map((value, at) => hex(value, ports[at][1])).join(', ')}, ${Number(alarm)});`,
      ),
    ],
  );
}
