// Compares our netlist of any design with Verilator running its source: ARGS for both, [-- ARGS for Verilator alone].
import { againstVerilator } from '../support/against-verilator.mjs';

const words = process.argv.slice(2);
const split = words.includes('--') ? words.indexOf('--') : words.length;
const { difference, toggled, flipFlops } = await againstVerilator(words.slice(0, split), { verilatorArgs: words.slice(split + 1) });
console.log(`${difference ? `DIFFERENT ${difference}` : 'the same for 10,000 cycles'}; ${toggled} of ${flipFlops} flip-flops changed`);
process.exitCode = difference ? 1 : 0;
