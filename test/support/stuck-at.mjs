// Simulates single stuck-at faults, 32 to a word, in a netlist from simple-gates.mjs with ports rst, in, out and alarm.
const LANES = 32;
const CYCLES_PER_RESET = 64;

/** Starts with a reset, and repeats it now and then so that a run is not spent in a state with no way out. */
export function randomStimulus(inputs, cycles, seed) {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return Array.from({ length: cycles }, (_, cycle) => ({
    reset: Number(cycle === 0 || random() < 1 / CYCLES_PER_RESET),
    bits: Array.from({ length: inputs }, () => Number(random() < 0.5)),
  }));
}

function evaluate(type, a, b, select) {
  switch (type) {
    case 'NAND':
      return ~(a & b);
    case 'NOR':
      return ~(a | b);
    case 'NOT':
      return ~a;
    case 'AND':
      return a & b;
    case 'OR':
      return a | b;
    case 'XOR':
      return a ^ b;
    case 'XNOR':
      return ~(a ^ b);
    case 'MUX':
      return (a & ~select) | (b & select);
    case 'BUF':
      return a;
    case 'ZERO':
      return 0;
    case 'ONE':
      return ~0;
    default:
      throw new Error(`No gate is called ${type}`);
  }
}

/** Gives the ports in each cycle after the first reset, with fault `n` in bit `n` of every word. */
function simulate({ ports, gates, flipFlops }, stimulus, faults) {
  const nets = 1 + Math.max(...Object.values(ports).flat(), ...[...gates, ...flipFlops].map(({ output }) => output));
  const values = new Int32Array(nets);
  const stuck = [new Int32Array(nets), new Int32Array(nets)];
  faults.forEach(({ net, level }, lane) => (stuck[level][net] |= 1 << lane));
  const drive = (net, word) => (values[net] = (word & ~stuck[0][net]) | stuck[1][net]);
  values[1] = ~0;
  let state = flipFlops.map(() => 0);
  const trace = stimulus.map(({ reset, bits }) => {
    values[ports.rst[0]] = -reset;
    ports.in.forEach((net, at) => (values[net] = -bits[at]));
    flipFlops.forEach(({ output }, at) => drive(output, state[at]));
    for (const { type, a, b, select, output } of gates)
      drive(output, evaluate(type, values[a], values[b], values[select]));
    state = flipFlops.map(({ next }) => values[next]);
    return { out: ports.out.map((net) => values[net]), alarm: ports.alarm ? values[ports.alarm[0]] : 0 };
  });
  return trace.slice(1);
}

export const faultFreeRun = (netlist, stimulus) => simulate(netlist, stimulus, []);

const ones = (word) => (word >>> 0).toString(2).replaceAll('0', '').length;

/**
 * Of the faults that corrupt an output, the percentage that raise the alarm at any time in the run (`wholeRun`), and
 * no later than the first wrong output (`inTime`). The first is Mohanram's (f3 - (f1 - f2)) / f2, as f2 + f3 - f1
 * counts the faults seen at both the outputs and the alarm.
 */
export function coverage(netlist, stimulus) {
  const expected = faultFreeRun(netlist, stimulus);
  const faults = [...netlist.gates, ...netlist.flipFlops].flatMap(({ output }) =>
    [0, 1].map((level) => ({ net: output, level })),
  );
  const count = { corrupting: 0, flagged: 0, inTime: 0 };
  for (let first = 0; first < faults.length; first += LANES) {
    let [wrong, flagged, late] = [0, 0, 0];
    simulate(netlist, stimulus, faults.slice(first, first + LANES)).forEach(({ out, alarm }, cycle) => {
      out.forEach((word, at) => (wrong |= word ^ expected[cycle].out[at]));
      flagged |= alarm;
      late |= wrong & ~flagged;
    });
    count.corrupting += ones(wrong);
    count.flagged += ones(wrong & flagged);
    count.inTime += ones(wrong & ~late);
  }
  return { wholeRun: (100 * count.flagged) / count.corrupting, inTime: (100 * count.inTime) / count.corrupting };
}
