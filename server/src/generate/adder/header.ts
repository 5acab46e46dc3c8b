// What the header says of an adder, beside the claims of its proof.
import type { Layout } from '../../prove/blocks/adder/core-view.ts';
import type { Core } from './core.ts';
import type { Variant } from './variants.ts';

const RETRIES: Readonly<Record<Variant['retry'], string>> = {
  invert: 'After an alarm, a second addition with every rail inverted puts a stuck net at its right value.',
  shift: 'After an alarm it adds again with the operands shifted left, and if need be right, and splices the sums.',
  shiftByThree:
    'After an alarm it adds up to three more times, shifted by one digit and by three, and splices the sums.',
};

export function aboutAdder({ checks, retry }: Variant, { alarms, parityBits }: Core, layout: Layout): string[] {
  const { digits, stem, hasController, inverts } = layout;
  const parity = parityBits > 1 ? 'a_p ^ a_m, a bit for each digit' : 'the XOR of all bits of a_p and a_m';
  const units = alarms.map(({ watches }, code) => `${code} ${watches}`).join(', ');
  const use = hasController
    ? [
        'Hold start and the operands until a rising edge of clk with ready high. In the next cycle valid is high, and the outputs hold the result. rst is synchronous.',
        'status is 0 ok, 1 corrected, 2 transient (an alarm that did not recur), 3 checker fault (alarms, but equal sums), or 4 uncorrectable (z is no result). ' +
          `If it is 1, location is the faulty digit.${inverts ? ` Unless it is 0, unit is the kind of alarm: ${units}.` : ''}`,
      ]
    : [
        `${stem}_core has no controller. Add with pass low. After any alarm, raise pass and invert the four rails, but not the parities. ` +
          'If that raises no alarm, the sum is the inverse of z. If it does, the first sum stands only if the second is its inverse.',
      ];
  return [
    `An adder of ${digits} signed digits, with no carry chain. A number is p - m, so a zero digit is 00 or 11. a_parity is ${parity}, and b_parity likewise.`,
    `${checks} ${RETRIES[retry]}`,
    ...use,
  ];
}

export function adderLimits({ hasController, hasConverters, hasOutputInverters, inverts }: Layout): string[] {
  const uncovered = [
    ...(hasOutputInverters ? ['the inverters that drive z_m in the core'] : []),
    'pass',
    ...(hasController ? ['the clock, the controller and its registers'] : []),
    ...(hasConverters ? ['the converters'] : []),
  ];
  return [
    ...(inverts
      ? [
          `the repair of a fault on these sites: ${uncovered.join('; ')}`,
          'a fault on one branch of a net, such as the pin of a cell ahead of its own checker',
          'several faults at once, or a net that is inverted in both passes',
        ]
      : ['the repair of any fault: this is a baseline, and the share that it repairs is only simulated']),
    'an operand that is wrong before it is inverted or shifted: it looks like a fault of the checker, and its sum is returned',
    'logic that synthesis has rebuilt: keep the module boundaries',
  ];
}
