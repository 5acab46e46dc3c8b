import { numberOf, type OptionValues, type SchemeOption } from '../../harden/scheme.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Layout } from '../../prove/blocks/adder/core-view.ts';
import { proveAdder } from '../../prove/blocks/adder/prove-adder.ts';
import type { Generator } from '../generator.ts';
import { refuseOutside } from '../refusals.ts';
import { lowestModule } from './controller.ts';
import { converters } from './converters.ts';
import { aboutAdder, adderLimits } from './header.ts';
import { measureAdder } from './measure.ts';
import { retryController } from './retry-controller.ts';
import { FEWEST_SHIFTED_DIGITS, shiftController } from './shift-controller.ts';
import { adderTestbench } from './testbench.ts';
import { type Variant, VARIANTS } from './variants.ts';

const [FEWEST_DIGITS, MOST_DIGITS] = [2, 256];

const VARIANT: SchemeOption = {
  key: 'variant',
  value: Object.keys(VARIANTS),
  help:
    'pcp (the default) checks each full adder, and one parity bit for each operand; ibp takes a parity bit for each digit; ' +
    'pap predicts parities; cardarilli and alavi are baselines, which shift the operands and repair only some faults',
};
const DIGITS: SchemeOption = {
  key: 'digits',
  value: 'count',
  help: `signed digits in each operand, from ${FEWEST_DIGITS} to ${MOST_DIGITS} (default: 32)`,
};
const SUM: SchemeOption = {
  key: 'sum',
  value: ['sop', 'xor'],
  help: "a full adder's sum as minterms (the default), or as two XORs, which have a fault that the retry cannot repair",
};
const CORE_ONLY: SchemeOption = {
  key: 'coreOnly',
  value: 'flag',
  help: 'leave out the controller: only the adder and its alarms, with no clock',
};
const CONVERTERS: SchemeOption = {
  key: 'converters',
  value: 'flag',
  help: "add converters from and to two's complement",
};

const variantOf = (values: OptionValues): Variant => VARIANTS[values[VARIANT.key] as string];

export const adder: Generator = {
  name: 'adder',
  title: 'Self-repairing adder',
  summary: 'a carry-free adder that detects a stuck net, locates it, and still gives the right sum',
  options: [VARIANT, DIGITS, SUM, CORE_ONLY, CONVERTERS],
  questions: [VARIANT, DIGITS],
  examples: [
    { variant: 'pcp', digits: 4, converters: true },
    { variant: 'ibp', digits: 2, coreOnly: true },
    { variant: 'pap', digits: 3 },
  ],
  settle(given) {
    const values = { variant: 'pcp', digits: 32, sum: 'sop', ...given };
    const isBaseline = variantOf(values).retry !== 'invert';
    const fewest = isBaseline ? FEWEST_SHIFTED_DIGITS : FEWEST_DIGITS;
    refuseOutside(values, DIGITS, [fewest, MOST_DIGITS], isBaseline ? `for ${values.variant}` : '');
    if (isBaseline && given[CORE_ONLY.key])
      throw new Refusal(`${values.variant} is a controller; for its core alone, use --variant pap --core-only`);
    return values;
  },
  build(values, { stem, seed }) {
    const variant = variantOf(values);
    const digits = numberOf(values, DIGITS) as number;
    const options = { stem, digits, hasXorSum: values[SUM.key] === 'xor' };
    const core = variant.core(options);
    const inverts = variant.retry === 'invert';
    const parts = { hasController: !values[CORE_ONLY.key], hasConverters: Boolean(values[CONVERTERS.key]), inverts };
    const layout: Layout = {
      ...{ ...parts, stem, digits, alarms: core.alarms.map(({ port }) => port) },
      ...{ hasOutputInverters: variant.hasOutputInverters, locationSlack: variant.locationSlack },
    };
    const controller = (): string =>
      inverts ? retryController(options, core) : shiftController(options, core, variant.retry === 'shiftByThree');
    return {
      about: aboutAdder(variant, core, layout),
      limits: adderLimits(layout),
      modules: [
        ...(parts.hasController ? [controller(), lowestModule(options)] : []),
        ...core.modules,
        ...(parts.hasConverters ? converters(options, core) : []),
      ],
      testbench: () => adderTestbench(options, core, parts),
      measure: (bench) => measureAdder(bench, layout, seed),
      prove: (bench) => proveAdder(bench, layout),
    };
  },
};
