// The oracle's own netlist: { inputs, outputs, gates }, where `gates` maps a net to { op, pins }.
// The flip-flops DFF and DFF1 start at 0 and at 1. An AND of no pins is 1, and an OR of none is 0.

export const isFlipFlop = ({ op }) => op.startsWith('DFF');
export const flipFlopsOf = ({ gates }) => [...gates.keys()].filter((net) => isFlipFlop(gates.get(net)));

/** Each gate as [how its pins combine, whether the result is inverted]. */
export const FUNCTIONS = {
  AND: ['and', false],
  NAND: ['and', true],
  OR: ['or', false],
  NOR: ['or', true],
  XOR: ['xor', false],
  XNOR: ['xor', true],
  BUFF: ['and', false],
  NOT: ['and', true],
};

export const emptyCircuit = (inputs, outputs) => ({ inputs: [...inputs], outputs: [...outputs], gates: new Map() });

/** Adds a gate or replaces it, and gives its net. */
export function put(circuit, net, op, ...pins) {
  circuit.gates.set(net, { op, pins });
  return net;
}

export function readBench(text) {
  const circuit = emptyCircuit([], []);
  for (const line of text.replace(/#.*|[ \t\r]/g, '').split('\n')) {
    if (line === '') continue;
    const [, net, op, pins] = /^(?:(\w+)=)?(\w+)\((.*)\)$/.exec(line) ?? [];
    if (op === 'INPUT') circuit.inputs.push(pins);
    else if (op === 'OUTPUT') circuit.outputs.push(pins);
    else if (net && (op in FUNCTIONS || isFlipFlop({ op }))) put(circuit, net, op, ...pins.split(','));
    else throw new Error(`the oracle cannot read '${line}'`);
  }
  return circuit;
}

export const writeBench = ({ inputs, outputs, gates }) =>
  [
    ...inputs.map((net) => `INPUT(${net})\n`),
    ...outputs.map((net) => `OUTPUT(${net})\n`),
    ...[...gates].map(([net, { op, pins }]) => `${net} = ${op}(${pins.join(', ')})\n`),
  ].join('');

/** The nets that `roots` read, directly or through the gates for which `passes` holds. */
export function coneOf({ gates }, roots, passes = () => true) {
  const cone = new Set(roots);
  for (const net of cone) if (gates.has(net) && passes(net)) for (const pin of gates.get(net).pins) cone.add(pin);
  return cone;
}

/** Without the gates that reach no output. */
export function swept(circuit) {
  const live = coneOf(circuit, circuit.outputs);
  return { ...circuit, gates: new Map([...circuit.gates].filter(([net]) => live.has(net))) };
}

/** The gates other than flip-flops, each after those that it reads. */
export function inOrder(circuit) {
  const logic = new Map([...circuit.gates].filter(([, gate]) => !isFlipFlop(gate)));
  const readers = new Map([...logic.keys()].map((net) => [net, []]));
  const waiting = new Map();
  for (const [net, { pins }] of logic) {
    const fromLogic = pins.filter((pin) => logic.has(pin));
    for (const pin of fromLogic) readers.get(pin).push(net);
    waiting.set(net, fromLogic.length);
  }
  const order = [...logic.keys()].filter((net) => waiting.get(net) === 0);
  for (const net of order)
    for (const reader of readers.get(net)) {
      waiting.set(reader, waiting.get(reader) - 1);
      if (waiting.get(reader) === 0) order.push(reader);
    }
  if (order.length < logic.size) throw new Error('the circuit has a combinational loop');
  return order;
}
