import { indented } from '../../harden/text/layout.ts';
import { PARITIES, RAILS } from '../../prove/blocks/adder/core-view.ts';
import { STATUS } from '../../prove/blocks/adder/rule.ts';
import { randomBits, testbenchText, vector } from '../module-text.ts';
import { alarmWire, type Core, type CoreOptions, rangeOf } from './core.ts';

const ADDITIONS = 100;

export interface Parts {
  readonly hasController: boolean;
  readonly hasConverters: boolean;
  /** It promises to repair a stuck net. */
  readonly inverts: boolean;
}

/** Random additions, and then more with a net of digit 1 forced to 0 and to 1. */
export function adderTestbench(options: CoreOptions, core: Core, parts: Parts): string {
  const { stem, digits } = options;
  const { hasController, hasConverters, inverts } = parts;
  const parity = (x: string): string => (core.parityBits > 1 ? `${x}_p ^ ${x}_m` : `^{${x}_p, ${x}_m}`);
  const additions = (checks: readonly string[]): string[] => [
    `repeat (${ADDITIONS}) begin`,
    ...indented([`{${RAILS.join(', ')}} = ${randomBits(4 * digits)};`, 'add;', ...checks]),
    'end',
  ];
  const isRight = 'check(sum == wanted, "the sum is right");';
  const net = `${hasController ? 'adder.core' : 'adder'}.${core.innerNet}`;
  const located = `if (status == ${STATUS.corrected}) check(location == 1, "the fault is located");`;
  const faulty = (value: number): string[] => [
    `force ${net} = 1'b${value};`,
    'retries = 0;',
    ...additions(inverts ? [isRight, ...(hasController ? [located] : [])] : []),
    'check(retries > 0, "a stuck net raises the alarm");',
    `release ${net};`,
  ];
  return testbenchText(
    stem,
    [
      `reg ${vector(digits)} ${RAILS.join(', ')};`,
      ...['a', 'b'].map((x) => `wire ${rangeOf(core.parityBits)}${x}_parity = ${parity(x)};`),
      `wire ${vector(digits + 1)} z_p, z_m;`,
      `wire ${vector(digits + 2)} wanted = a_p - a_m + b_p - b_m;`,
      `reg ${vector(digits + 2)} sum;`,
      'integer retries = 0;',
      ...(hasController ? controlledAdder(options) : bareAdder(options, core)),
      ...(hasConverters ? converterPair(options) : []),
    ],
    [
      ...(hasController ? ['tick;', 'rst = 0;'] : []),
      ...additions([
        isRight,
        'check(retries == 0, "there is no false alarm");',
        ...(hasController ? [`check(status == ${STATUS.ok}, "the status is ok");`] : []),
        ...(hasConverters ? ['check($signed(binary) == $signed(a_p), "a number survives both converters");'] : []),
      ]),
      ...faulty(0),
      ...faulty(1),
    ],
  );
}

const byName = (ports: readonly string[]): string => ports.map((port) => `.${port}(${port})`).join(', ');

function controlledAdder({ stem }: CoreOptions): string[] {
  return [
    'reg clk = 0, rst = 1, start = 0;',
    'wire ready, valid;',
    `${stem} adder (`,
    `\t${byName(['clk', 'rst', 'start', 'ready', 'valid', 'z_p', 'z_m'])},`,
    `\t${byName([...RAILS, ...PARITIES])}`,
    ');',
    'wire [31:0] status = adder.status, location = adder.location;',
    'task tick;',
    '\tbegin',
    '\t\t#1 clk = 1;',
    '\t\t#1 clk = 0;',
    '\tend',
    'endtask',
    'task add;',
    '\tbegin',
    '\t\tstart = 1;',
    '\t\ttick;',
    '\t\tif (!valid) retries = retries + 1;',
    '\t\trepeat (3) if (!valid) tick;',
    '\t\tcheck(valid, "the addition ends");',
    '\t\tsum = z_p - z_m;',
    '\tend',
    'endtask',
  ];
}

function bareAdder({ stem, digits }: CoreOptions, { alarms }: Core): string[] {
  const ports = alarms.map(({ port }) => port);
  return [
    'reg pass;',
    ...alarms.map((alarm) => `${alarmWire(alarm, digits)};`),
    `${stem}_core adder (`,
    `\t${RAILS.map((rail) => `.${rail}(pass ? ~${rail} : ${rail})`).join(', ')},`,
    `\t${byName(['pass', ...PARITIES, 'z_p', 'z_m'])},`,
    `\t${byName(ports)}`,
    ');',
    `wire alarm = |{${ports.join(', ')}};`,
    'task add;',
    '\tbegin',
    '\t\tpass = 0;',
    '\t\t#1 sum = z_p - z_m;',
    '\t\tif (alarm) begin',
    '\t\t\tretries = retries + 1;',
    '\t\t\tpass = 1;',
    '\t\t\t#1 if (!alarm) sum = z_m - z_p;',
    '\t\tend',
    '\tend',
    'endtask',
  ];
}

function converterPair({ stem, digits }: CoreOptions): string[] {
  return [
    `wire ${vector(digits)} p, m;`,
    `wire ${vector(digits + 2)} binary;`,
    `${stem}_from_binary from_binary (.value(a_p), .p(p), .m(m));`,
    `${stem}_to_binary to_binary (.p({1'b0, p}), .m({1'b0, m}), .value(binary));`,
  ];
}
