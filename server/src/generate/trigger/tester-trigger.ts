import type { SchemeOption } from '../../harden/scheme.ts';
import { indented } from '../../harden/text/layout.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import { proveTrigger } from '../../prove/blocks/trigger/trigger.ts';
import type { Generator } from '../generator.ts';
import { moduleText, testbenchText, vector } from '../module-text.ts';
import { refuseOutside } from '../refusals.ts';
import { CALCULATOR_OPTIONS, jitterFigures, settleCalculator } from './calculator.ts';

const DEFAULT_DELAY = 2;
const LONGEST_DELAY = 255;

const DELAY: SchemeOption = {
  key: 'delay',
  value: 'count',
  help: `core cycles from the trigger to the read, up to ${LONGEST_DELAY}; even a late packet must be ready by then (default: ${DEFAULT_DELAY})`,
};

export const testerTrigger: Generator = {
  name: 'tester-trigger',
  title: 'Tester trigger',
  summary:
    'a test mode in which tester jitter cannot move a packet to another cycle, and how likely that is without it',
  options: [DELAY, ...CALCULATOR_OPTIONS],
  questions: [DELAY],
  examples: [{ delay: 3, rxClock: 5, accuracy: 50, yield: 0.99 }],
  settle(given) {
    const values = { delay: DEFAULT_DELAY, ...given };
    refuseOutside(values, DELAY, [1, LONGEST_DELAY]);
    return settleCalculator(values);
  },
  build(values, { stem }) {
    const delay = Number(values.delay);
    const jitter = jitterFigures(values);
    return {
      about: [
        `Makes a source-synchronous port deterministic under test. In test mode the tester pulses pin for one core cycle, cycle 0, and the core sees the packet in cycle ${delay}, however early it came.`,
        "Put it between the ready flag of the port's buffer (buffer_ready) and the core (packet_ready). Any input that is synchronous to the core clock can serve as pin; its usual logic then reads pin_to_core.",
      ],
      limits: [
        `a packet that is not ready in cycle ${delay} waits for the next trigger, and an earlier trigger starts the count again`,
        'metastability, and faults in this block',
        'in test mode pin_to_core is low, so the logic behind it needs another test',
        ...('distance' in jitter ? ['the probabilities take all edges to have independent Gaussian jitter'] : []),
      ],
      modules: [triggerText(stem, delay)],
      testbench: () => triggerTestbench(stem, delay),
      async measure({ read }) {
        const { netlist } = await read(stem);
        const area = { label: 'Area, in transistors', value: areaOf(netlist) };
        return { figures: { ...jitter, area, depth: { label: 'Logic depth', value: logicDepth(netlist) } } };
      },
      prove: async (bench) => proveTrigger((await bench.read(stem)).netlist, delay, bench),
    };
  },
};

function triggerText(name: string, delay: number): string {
  const width = delay.toString(2).length;
  const constant = (value: number): string => `${width}'d${value}`;
  return moduleText({
    name,
    comment: 'In test mode, holds back the ready flag until a fixed cycle after the trigger.',
    ports: [
      ...['clk', 'rst', 'test_mode', 'pin', 'buffer_ready'].map((port) => `input wire ${port}`),
      ...['pin_to_core', 'packet_ready'].map((port) => `output wire ${port}`),
    ],
    body: [
      '// It is 1 in the cycle of the read, and 0 while no read is due.',
      `reg ${vector(width)} count;`,
      'always @(posedge clk)',
      `\tif (rst || !test_mode) count <= ${constant(0)};`,
      `\telse if (pin) count <= ${constant(delay)};`,
      `\telse if (count != ${constant(0)}) count <= count - ${constant(1)};`,
      '',
      `assign packet_ready = buffer_ready && (!test_mode || count == ${constant(1)});`,
      'assign pin_to_core = pin && !test_mode;',
    ],
  });
}

function triggerTestbench(stem: string, delay: number): string {
  const clocked = (...lines: string[]): string[] => indented([...lines, 'clk = 1;', '#1 clk = 0;']);
  return testbenchText(
    stem,
    [
      'reg clk = 0, rst = 0, test_mode = 0, pin, buffer_ready;',
      'wire pin_to_core, packet_ready;',
      'integer arrival, cycle;',
      `${stem} block (.clk(clk), .rst(rst), .test_mode(test_mode), .pin(pin), .buffer_ready(buffer_ready),`,
      '\t.pin_to_core(pin_to_core), .packet_ready(packet_ready));',
    ],
    [
      'for (cycle = 0; cycle < 4; cycle = cycle + 1) begin',
      ...clocked(
        '{pin, buffer_ready} = cycle;',
        '#1 check({pin_to_core, packet_ready} == {pin, buffer_ready}, "test mode off changes nothing");',
      ),
      'end',
      'test_mode = 1;',
      `for (arrival = -2; arrival <= ${delay}; arrival = arrival + 1)`,
      ...indented([
        `for (cycle = -2; cycle <= ${delay + 1}; cycle = cycle + 1) begin`,
        ...clocked(
          'pin = cycle == 0;',
          'buffer_ready = cycle >= arrival;',
          `#1 check(packet_ready == (cycle == ${delay}), "the packet is read in its fixed cycle");`,
          'check(!pin_to_core, "the core does not see the trigger");',
        ),
        'end',
      ]),
    ],
  );
}
