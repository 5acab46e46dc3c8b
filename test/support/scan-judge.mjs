// Judges the files of `generate scan-decompressor` with none of the product's code. Icarus shifts each test through the
// written Verilog into real chains, and a plain simulator tries each listed fault on what they then hold.
import fs from 'node:fs';
import path from 'node:path';
import { timed } from '../../bench/measure.mjs';

/** From the number of pins at 1, and of all pins. */
const GATES = {
  AND: (ones, pins) => ones === pins,
  NAND: (ones, pins) => ones < pins,
  OR: (ones) => ones > 0,
  NOR: (ones) => ones === 0,
  XOR: (ones) => ones % 2 === 1,
  XNOR: (ones) => ones % 2 === 0,
  NOT: (ones) => ones === 0,
  BUF: (ones) => ones > 0,
  BUFF: (ones) => ones > 0,
};

/** `report` is the JSON that the command printed. Gives what is wrong, and the totals that the files bear out. */
export function judgeScanTests(benchText, folder, stem, { options }) {
  const file = JSON.parse(fs.readFileSync(path.join(folder, `${stem}_tests.json`), 'utf8'));
  const { nets, gates } = readBench(benchText);
  const loaded = shiftInIcarus(folder, stem, file, options);
  const problems = [];
  const cells = file.chains.flat();
  if (
    cells.toSorted().join() !==
    [...nets.keys()]
      .filter((name) => !nets.get(name).logic)
      .sort()
      .join()
  )
    problems.push('the chains do not hold each input and flip-flop once');
  const detected = new Set();
  file.tests.forEach((test, at) => {
    if (!/^[01]+$/.test(loaded[at] ?? '')) return void problems.push(`test ${at} leaves cells unknown`);
    cells.forEach((cell, place) => (nets.get(cell).value = Number(loaded[at][place])));
    for (const gate of gates) gate.value = evaluate(gate, ({ value }) => value);
    const captured = cells.map((cell) => nets.get(cell).data?.value ?? 'x').join('');
    const outputs = file.outputs.map((name) => nets.get(name).value).join('');
    if (outputs !== test.outputs || captured !== test.captured.join(''))
      problems.push(`test ${at} expects a wrong response`);
    for (const fault of test.detects) {
      if (isDetected(nets, fault)) detected.add(JSON.stringify(fault));
      else problems.push(`test ${at} misses ${JSON.stringify(fault)}`);
    }
  });
  const testerBits = file.tests.reduce((bits, { slices }) => bits + slices.join('').length, 0);
  return { problems, detected: detected.size, testerBits };
}

/** For each test, the contents of all chains, each from scan-in to scan-out. */
function shiftInIcarus(folder, stem, { channels, chains, tests }, { history, configurations }) {
  const ports = [
    ...['serial', 'slice', 'chain_in'],
    ...(history > 0 ? ['clk', 'shift'] : []),
    ...(configurations === '4' ? ['configuration'] : []),
  ];
  const outs = chains.slice(0, -channels).map(({ length }, at) => `chain${at}[${length - 1}]`);
  // Each chain is unknown after a capture, so a test must load every cell.
  const bench = `module tester;
    reg clk = 0, shift, serial;
    reg [1:0] configuration;
    reg [${channels - 1}:0] slice;
    wire [${chains.length - 1}:0] chain_in;
    ${chains.map(({ length }, at) => `reg [${length - 1}:0] chain${at};`).join('\n')}
    always @(posedge clk) begin
      ${chains.map((_, at) => `chain${at} <= shift ? {chain${at}, chain_in[${at}]} : 'bx;`).join('\n')}
    end
    ${stem} block (${ports.map((port) => `.${port}(${port})`).join()}, .chain_out({${outs.reverse().join()}}));
    task tick; begin #1 clk = 1; #1 clk = 0; end endtask
    task show; $display("%b", {${chains.map((_, at) => `chain${chains.length - 1 - at}`).join()}}); endtask
    initial begin
      ${tests
        .flatMap(({ mode, slices }) => [
          `shift = 0; tick; shift = 1; serial = ${Number(mode === 'serial')};`,
          `configuration = ${mode === 'serial' ? 0 : mode};`,
          ...slices.map((slice) => `slice = 'b${slice}; tick;`),
          'show;',
        ])
        .join('\n')}
    end
  endmodule`;
  fs.writeFileSync(path.join(folder, 'tester.v'), bench);
  timed('iverilog', ['-o', 'tester.run', `${stem}.v`, 'tester.v'], { cwd: folder });
  const lines = timed('vvp', ['-n', 'tester.run'], { cwd: folder }).stdout.trim().split('\n');
  return lines.map((line) => [...line].reverse().join(''));
}

function readBench(text) {
  const named = (word) => Array.from(text.matchAll(new RegExp(`^${word}\\((.*)\\)`, 'gm')), ([, name]) => name);
  const lines = [...text.matchAll(/^(\S+) *= *(\w+)\((.*)\)/gm)];
  const blank = () => ({ logic: null, pins: [], data: null, readers: [], isObserved: false, order: 0, value: 0 });
  const nets = new Map([...named('INPUT'), ...lines.map(([, name]) => name)].map((name) => [name, blank()]));
  for (const name of named('OUTPUT')) nets.get(name).isObserved = true;
  for (const [, name, type, list] of lines) {
    const [net, pins] = [nets.get(name), list.split(/, */).map((pin) => nets.get(pin))];
    if (type === 'DFF') (net.data = pins[0]).isObserved = true;
    else Object.assign(net, { logic: GATES[type], pins });
  }
  const gates = [];
  const place = (net) => {
    if (!net.logic || net.order > 0) return;
    for (const pin of net.pins) {
      place(pin);
      pin.readers.push(net);
    }
    net.order = gates.push(net);
  };
  for (const net of nets.values()) place(net);
  return { nets, gates };
}

function evaluate({ logic, pins }, valueOf) {
  let ones = 0;
  for (let at = 0; at < pins.length; at++) ones += valueOf(pins[at], at);
  return Number(logic(ones, pins.length));
}

/** Follows the fault's effect forward, earliest gate first, until it is seen or dies. */
function isDetected(nets, { net, gate, pin, output, flipFlop, stuck }) {
  if (output) return nets.get(output).value !== stuck;
  if (flipFlop) return nets.get(flipFlop).data.value !== stuck;
  const site = nets.get(net ?? gate);
  const [wrong, waiting] = [new Set(), new Set([site])];
  while (waiting.size > 0) {
    const next = [...waiting].reduce((a, b) => (a.order < b.order ? a : b));
    waiting.delete(next);
    const valueOf = (own, at) => (next === site && at === pin ? stuck : own.value ^ Number(wrong.has(own)));
    if ((next === site && net ? stuck : evaluate(next, valueOf)) === next.value) continue;
    if (next.isObserved) return true;
    wrong.add(next);
    for (const reader of next.readers) waiting.add(reader);
  }
  return false;
}
