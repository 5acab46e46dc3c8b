import type { BusRange } from '../netlist/netlist.ts';

const FIRST_CODE = 33;
const CODES = 94;

export interface Wave {
  readonly scope: string;
  readonly name: string;
  readonly range?: BusRange;
  /** For each cycle, its bits from the left. */
  readonly values: readonly string[];
}

export interface Waves {
  readonly comment: string;
  /** The number of the first cycle. Each takes 10 ns: values change at its start, and the clock rises in its middle. */
  readonly firstCycle: number;
  readonly cycles: number;
  readonly clock: string;
  readonly waves: readonly Wave[];
}

export function writeVcd({ comment, firstCycle, cycles, clock, waves }: Waves): string {
  const codes = waves.map((_, at) => codeOf(at + 1));
  const lines = [`$comment ${comment.replace(/\$(?=end)|\s/g, ' ')} $end`, '$timescale 1ns $end'];
  for (const scope of new Set(waves.map((wave) => wave.scope))) {
    lines.push(`$scope module ${word(scope)} $end`, `$var wire 1 ${codeOf(0)} ${word(clock)} $end`);
    waves.forEach(({ scope: own, name, range, values }, at) => {
      const bits = range ? ` [${range.left}:${range.right}]` : '';
      if (own === scope) lines.push(`$var wire ${values[0].length} ${codes[at]} ${word(name)}${bits} $end`);
    });
    lines.push('$upscope $end');
  }
  lines.push('$enddefinitions $end');
  for (let cycle = 0; cycle < cycles; cycle++) {
    const time = 10 * (firstCycle + cycle);
    lines.push(`#${time}`, `0${codeOf(0)}`);
    waves.forEach(({ values }, at) => {
      const value = values[cycle];
      if (value !== values[cycle - 1]) lines.push(value.length > 1 ? `b${value} ${codes[at]}` : value + codes[at]);
    });
    lines.push(`#${time + 5}`, `1${codeOf(0)}`);
  }
  return `${lines.join('\n')}\n#${10 * (firstCycle + cycles)}\n`;
}

/** A name ends at a blank, and one that starts with `$` would be a keyword. */
function word(name: string): string {
  return name.replace(/[\s\p{Cc}]/gu, '_').replace(/^\$/, '\\$');
}

function codeOf(index: number): string {
  const last = String.fromCharCode(FIRST_CODE + (index % CODES));
  // No code starts with `$` or `#` and goes on, so none reads as a keyword.
  return index < CODES ? last : `s${Math.floor(index / CODES).toString(36)}${last}`;
}
