// What the controllers share: their ports, the core inside them, and the search for the lowest of some flags.
import { PARITIES, RAILS } from '../../prove/blocks/adder/core-view.ts';
import { locationBits, STATUS, STATUS_BITS, unitBits } from '../../prove/blocks/adder/rule.ts';
import { moduleText, vector } from '../module-text.ts';
import { alarmWire, type Core, type CoreOptions, operandPorts, rangeOf } from './core.ts';

export function controllerPorts(digits: number, { parityBits }: Core): string[] {
  return [
    'input wire clk',
    'input wire rst',
    'input wire start',
    ...operandPorts(digits, parityBits),
    'output wire ready',
    'output reg valid',
    `output reg ${vector(digits + 1)} z_p`,
    `output reg ${vector(digits + 1)} z_m`,
    `output reg ${vector(STATUS_BITS)} status`,
    `output reg ${rangeOf(locationBits(digits))}location`,
  ];
}

export function unitPort({ alarms }: Core): string {
  return `output reg ${rangeOf(unitBits(alarms.length))}unit`;
}

export function statusNames(canGiveUp = true): string {
  const names = Object.entries(STATUS)
    .filter(([, code]) => canGiveUp || code !== STATUS.uncorrectable)
    .map(([name, code]) => `${name.replace(/[A-Z]/, '_$&').toUpperCase()} = ${STATUS_BITS}'d${code}`);
  return `localparam ${names.join(', ')};`;
}

/** The core, with its result on `sum_p` and `sum_m`, and `alarm`. `driver` gives the expression for each operand port. */
export function coreLines(
  { stem, digits }: CoreOptions,
  { alarms }: Core,
  driver: (port: string) => string,
  otherInputs: readonly string[] = [],
): string[] {
  const ports = alarms.map(({ port }) => port);
  const connected = (names: readonly string[], net = (name: string): string => name): string =>
    names.map((name) => `.${name}(${net(name)})`).join(', ');
  return [
    `wire ${vector(digits + 1)} sum_p, sum_m;`,
    ...alarms.map((alarm) => `${alarmWire(alarm, digits)};`),
    `${stem}_core core (`,
    `\t${connected(RAILS.slice(0, 2), driver)},`,
    `\t${connected(RAILS.slice(2), driver)},`,
    `\t${connected(PARITIES, driver)},`,
    `\t${[...otherInputs.map((name) => connected([name])), '.z_p(sum_p), .z_m(sum_m)'].join(', ')},`,
    `\t${connected(ports)}`,
    ');',
    `wire alarm = |{${ports.join(', ')}};`,
  ];
}

/** `<stem>_lowest`. It is a tree, so its depth grows with the logarithm of the width. */
export function lowestModule({ stem, digits }: CoreOptions): string {
  const bits = locationBits(digits);
  const levels: string[] = [];
  let [flags, width] = ['flags', digits + 1];
  // From the top bit of the index down: keep the lower part if it has a flag, and else the upper part.
  for (let bit = bits - 1; bit >= 0; bit--) {
    const half = 2 ** bit;
    const [lower, upper] = [`${flags}${vector(half)}`, `${flags}[${width - 1}:${half}]`];
    const padded = width < 2 * half ? `{${2 * half - width}'b0, ${upper}}` : upper;
    levels.push(`wire skip${bit} = ~|${lower};`);
    if (bit > 0) levels.push(`wire ${vector(half)} part${bit} = skip${bit} ? ${padded} : ${lower};`);
    [flags, width] = [`part${bit}`, half];
  }
  const skips = Array.from({ length: bits }, (_, at) => `skip${bits - 1 - at}`);
  return moduleText({
    name: `${stem}_lowest`,
    comment: 'The index of the lowest flag that is set, or 0 if none is.',
    ports: [`input wire ${vector(digits + 1)} flags`, `output wire ${vector(bits)} index`],
    body: [...levels, `assign index = |part1 ? {${skips.join(', ')}} : ${bits}'d0;`],
  });
}
