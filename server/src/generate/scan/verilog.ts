import { bitsEntering, type Decompressor, extraShifts, type Taps } from '../../analysis/scan/decompressor.ts';
import { concatenation, indented, listed } from '../../harden/text/layout.ts';
import { moduleText, randomBits, testbenchText, vector } from '../module-text.ts';

const TESTBENCH_TESTS = 8;

type Port = readonly [declaration: string, name: string];

function portsOf({ channels, chains, history, configurations }: Decompressor): Port[] {
  const when = (isThere: boolean, ...ports: Port[]): Port[] => (isThere ? ports : []);
  return [
    ...when(history > 0, ['input wire', 'clk'], ['input wire', 'shift']),
    ['input wire', 'serial'],
    ...when(configurations > 1, ['input wire [1:0]', 'configuration']),
    [`input wire ${vector(channels)}`, 'slice'],
    [`input wire ${vector(chains - channels)}`, 'chain_out'],
    [`output wire ${vector(chains)}`, 'chain_in'],
  ];
}

export function tapName(tap: number, channels: number): string {
  const age = Math.floor(tap / channels);
  return `${age > 0 ? `earlier${age}` : 'slice'}[${tap % channels}]`;
}

export function decompressorText(name: string, decompressor: Decompressor): string {
  const { channels, chains, history, hasBypass, gates, bypassGates, wirings } = decompressor;
  const network = (net: string, comment: string, all: readonly Taps[]): string[] => {
    const firsts = new Map<Taps, number>();
    const lines = all.map((taps, at) => {
      const first = firsts.get(taps) ?? at;
      firsts.set(taps, first);
      return first === at ? `assign ${net}[${at}] = ${taps.map((tap) => tapName(tap, channels)).join(' ^ ')};` : [];
    });
    const distinct = firsts.size;
    if (distinct === chains) return [comment, `wire ${vector(chains)} ${net};`, ...lines.flat(), ''];
    const [copies, rest] = [Math.floor(chains / distinct), chains % distinct];
    const parts = [...(rest > 0 ? [`${net}_once${vector(rest)}`] : []), `{${copies}{${net}_once}}`];
    return [
      `${comment} There are too few sets of taps, so they repeat.`,
      `wire ${vector(distinct)} ${net}_once;`,
      ...lines.flat().map((line) => line.replace(`${net}[`, `${net}_once[`)),
      `wire ${vector(chains)} ${net} = ${concatenation(parts)};`,
      '',
    ];
  };
  const gated = hasBypass ? 'mixed' : 'gate';
  const shuffled = wirings.slice(1).map((wiring, at) => {
    const bits = wiring.map((gate) => `${gated}[${gate}]`).reverse();
    return listed(`wire ${vector(chains)} order${at + 1} = {`, bits, '};');
  });
  const chosen = `configuration[1] ? (configuration[0] ? order3 : order2)\n\t: (configuration[0] ? order1 : ${gated})`;
  return moduleText({
    name,
    comment: `Expands a slice of ${channels} tester bits into one bit for each of ${chains} scan chains.`,
    ports: portsOf(decompressor).map((port) => port.join(' ')),
    body: [
      ...(history > 0 ? historyLines(decompressor) : []),
      ...network('gate', '// The gates of the tap table.', gates),
      ...(hasBypass
        ? [
            ...network('bypass', '// Their stand-ins, which need no history.', bypassGates),
            `wire ${vector(chains)} mixed = filled[${history - 1}] ? gate : bypass;`,
            '',
          ]
        : []),
      ...(shuffled.length > 0
        ? [
            '// The other configurations deal the same gates to the chains in other orders.',
            ...shuffled,
            `wire ${vector(chains)} chosen = ${chosen};`,
            '',
          ]
        : []),
      `// In serial mode, chain c goes on into chain c + ${channels}.`,
      `assign chain_in = serial ? {chain_out, slice} : ${shuffled.length > 0 ? 'chosen' : gated};`,
    ],
  });
}

function historyLines({ channels, history, hasBypass }: Decompressor): string[] {
  const registers = [
    { name: 'earlier1', width: channels, next: 'slice' },
    ...(history > 1 ? [{ name: 'earlier2', width: channels, next: 'earlier1' }] : []),
    ...(hasBypass ? [{ name: 'filled', width: history, next: history > 1 ? "{filled[0], 1'b1}" : "1'b1" }] : []),
  ];
  return [
    '// The slices of the last shifts. The capture cycle clears them, so that each test stands alone.',
    ...registers.map(({ name, width }) => `reg ${vector(width)} ${name};`),
    'always @(posedge clk) begin',
    ...registers.map(({ name, width, next }) => `\t${name} <= shift ? ${next} : ${width}'d0;`),
    'end',
    '',
  ];
}

/** It reads the taps from a table, shift by shift, where the block has gates and registers. */
export function decompressorTestbench(stem: string, decompressor: Decompressor): string {
  const { channels, chains, history, wirings } = decompressor;
  const [shifts, window] = [history + 3, channels * (history + 1)];
  const stages = history + 1;
  const masks = wirings.flatMap((_, configuration) =>
    Array.from({ length: stages * chains }, (_mask, at) => {
      const shift = Math.floor(at / chains);
      const bits = bitsEntering(decompressor, configuration, at % chains, shift);
      const mask = bits.reduce((all, bit) => all | (1n << BigInt(bit + (history - shift) * channels)), 0n);
      return `taps[${configuration * stages * chains + at}] = ${window}'h${mask.toString(16)};`;
    }),
  );
  const connections = portsOf(decompressor).map(([, name]) => `.${name}(${name})`);
  return testbenchText(
    stem,
    [
      'reg clk = 0, shift, serial;',
      'reg [1:0] configuration;',
      `reg ${vector(channels)} slice;`,
      `reg ${vector(chains - channels)} chain_out;`,
      `wire ${vector(chains)} chain_in;`,
      '// The latest slices, the newest on top, and which of their bits a chain gets in each configuration and shift.',
      `reg ${vector(window)} recent;`,
      `reg ${vector(window)} taps [0:${masks.length - 1}];`,
      'integer test, at, chain, row;',
      listed(`${stem} block (`, connections, ');'),
    ],
    [
      listed('', masks, '', ''),
      `for (test = 0; test < ${TESTBENCH_TESTS * (wirings.length + 1)}; test = test + 1) begin`,
      ...indented([
        `serial = test % ${wirings.length + 1} == ${wirings.length};`,
        `configuration = test % ${wirings.length + 1};`,
        '{shift, recent} = 0;',
        '#1 clk = 1;',
        '#1 {clk, shift} = 1;',
        `for (at = 0; at < ${shifts}; at = at + 1) begin`,
        `\t{chain_out, slice} = ${randomBits(chains)};`,
        `\trecent = {slice, recent} >> ${channels};`,
        `\trow = (configuration * ${stages} + (at < ${history} ? at : ${history})) * ${chains};`,
        '\t#1 if (serial) check(chain_in == {chain_out, slice}, "serial mode joins the chains");',
        `\telse if (at >= ${extraShifts(decompressor)})`,
        `\t\tfor (chain = 0; chain < ${chains}; chain = chain + 1)`,
        '\t\t\tcheck(chain_in[chain] == ^(recent & taps[row + chain]), "a chain gets the XOR of its taps");',
        '\tclk = 1;',
        '\t#1 clk = 0;',
        'end',
      ]),
      'end',
    ],
  );
}
