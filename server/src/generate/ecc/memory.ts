import { KEEP_PROCESS, KEEP_REGISTER, kept } from '../../verilog/keep.ts';
import { moduleText, vector } from '../module-text.ts';
import type { Plan } from './plan.ts';

export function addressBits(words: number): number {
  return Math.ceil(Math.log2(words));
}

export function ramText({ stem, length }: Plan, words: number): string {
  const [address, word] = [addressBits(words), length].map(vector);
  return moduleText({
    name: `${stem}_ram`,
    comment:
      'One write port and one read port. A RAM macro can take its place, if a read of the word being written gives the old value.',
    ports: [
      'input wire clk',
      'input wire write',
      `input wire ${address} write_address`,
      `input wire ${word} write_code`,
      'input wire read',
      `input wire ${address} read_address`,
      `output reg ${word} read_code`,
    ],
    body: [
      `reg ${word} words [0:${words - 1}];`,
      'always @(posedge clk) begin',
      '\tif (write) words[write_address] <= write_code;',
      '\tif (read) read_code <= words[read_address];',
      'end',
    ],
  });
}

export function memoryText({ stem, width, length }: Plan, words: number): string {
  const bits = addressBits(words);
  const [address, data, word] = [bits, width, length].map(vector);
  const copies = ['ready_a', 'ready_b', 'ready_c'];
  return moduleText({
    name: `${stem}_memory`,
    comment: `${words} words that are encoded when written, corrected when read, and scrubbed in cycles with no read.`,
    ports: [
      'input wire clk',
      '// Synchronous. It starts the clearing of all words; accesses are ignored until ready.\n\tinput wire rst',
      'output wire ready',
      'input wire write',
      `input wire ${address} write_address`,
      `input wire ${data} write_data`,
      'input wire read',
      `input wire ${address} read_address`,
      `// One cycle after read.\n\toutput wire ${data} read_data`,
      'output reg read_valid',
      '// Lets the scrubber use the read port. Tie it high, or pulse it to set a rate.\n\tinput wire scrub',
      '// About the word at error_address. Without read_valid, the scrubber has read it.\n\toutput wire corrected',
      'output wire uncorrectable',
      `output reg ${address} error_address`,
    ],
    body: [
      '// An upset of a single ready bit would clear the memory, so there are three.',
      ...copies.map((copy) => kept(KEEP_REGISTER, `reg ${copy}`)),
      'assign ready = ready_a & ready_b | ready_a & ready_c | ready_b & ready_c;',
      `reg ${address} pointer; // the next word to clear or scrub`,
      'reg is_scrubbing; // the scrubber read in the last cycle',
      'reg is_stale; // the word that was read has been written since',
      '',
      `wire ${word} read_code, code;`,
      'wire is_corrected, is_uncorrectable;',
      `${stem}_decode u_decode (`,
      '\t.code(read_code), .data(read_data), .corrected(is_corrected), .uncorrectable(is_uncorrectable));',
      'assign corrected = (read_valid || is_scrubbing) && is_corrected;',
      'assign uncorrectable = (read_valid || is_scrubbing) && is_uncorrectable;',
      'wire needs_repair = corrected && !is_stale;',
      '',
      `${stem}_encode u_encode (.data(write ? write_data : read_data), .code(code));`,
      'wire scrubs = ready && scrub && !read && !is_scrubbing;',
      'wire ram_read = ready && read || scrubs;',
      `wire ${address} ram_read_address = read ? read_address : pointer;`,
      'wire ram_write = !ready || write || needs_repair;',
      `wire ${address} ram_write_address = !ready ? pointer : write ? write_address : error_address;`,
      `${stem}_ram u_ram (`,
      '\t.clk(clk), .read(ram_read), .read_address(ram_read_address), .read_code(read_code),',
      `\t.write(ram_write), .write_address(ram_write_address), .write_code(code & {${length}{ready}}));`,
      '',
      `wire is_last = pointer >= ${bits}'d${words - 1};`,
      '// If a write keeps the scrubber from its repair, it reads that word again.',
      'wire moves_on = !ready || is_scrubbing && !(needs_repair && write);',
      ...copies.map((copy) => `${KEEP_PROCESS.before}always @(posedge clk) ${copy} <= !rst && (ready || is_last);`),
      'always @(posedge clk) begin',
      `\tif (rst || moves_on && is_last) pointer <= ${bits}'d0;`,
      `\telse if (moves_on) pointer <= pointer + ${bits}'d1;`,
      '\tread_valid <= !rst && ready && read;',
      '\tis_scrubbing <= !rst && scrubs;',
      '\terror_address <= ram_read_address;',
      '\tis_stale <= ram_write && ram_write_address == ram_read_address;',
      'end',
    ],
  });
}
