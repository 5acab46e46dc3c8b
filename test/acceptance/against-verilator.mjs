// Compares our netlist of any design with Verilator running its source.
//   FILES [-IDIR] [-DNAME] [-GNAME=VALUE] [--top NAME] [--pattern=PORT=BITS,BITS] [--open=PORT] [-- ARGS for Verilator alone]
// Patterns keep a processor on valid instructions. A port that is an unpacked array must be left open.
import { againstVerilator } from '../support/against-verilator.mjs';

const words = process.argv.slice(2);
const split = words.includes('--') ? words.indexOf('--') : words.length;
const valuesOf = (flag) => words.filter((word) => word.startsWith(`${flag}=`)).map((word) => word.split('=').slice(1));
const { difference, toggled, flipFlops } = await againstVerilator(
  words.slice(0, split).filter((word) => !/^--(pattern|open)=/.test(word)),
  {
    verilatorArgs: words.slice(split + 1),
    patterns: Object.fromEntries(valuesOf('--pattern').map(([port, list]) => [port, list.split(',')])),
    open: valuesOf('--open').flat(),
  },
);
console.log(
  `${difference ? `DIFFERENT ${difference}` : 'the same for 10,000 cycles'}; ${toggled} of ${flipFlops} flip-flops changed`,
);
process.exitCode = difference ? 1 : 0;
