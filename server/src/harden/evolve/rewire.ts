import { complementOf, Kind } from '../../netlist/kind.ts';
import { type Circuit, type Gene, geneOf, reordered, sinksOf, withPins } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';
import { randomGate, type Rules } from './mutate.ts';
import { substitutes } from './resubstitute.ts';
import type { Simulation } from './simulation.ts';

/** The spare nodes that are made afresh for a move, from nets near its gate. */
const FRESH_SPARES = 6;
/** So often, a move puts a new gate behind an output, or gives one reader a gate of its own. */
const INSERT_ODDS = 8;

/**
 * A mutation that keeps the function: one gate is replaced by another that differs from it only where nothing sees it.
 * Blind mutations hardly ever do that. `simulation` has all vectors.
 */
export function rewired(parent: Circuit, rules: Rules, simulation: Simulation, dice: Dice): Circuit {
  const site = chooseSite(parent, rules, dice);
  if (!site) return parent;
  const { circuit, target, spares } = withTargetLate(site.circuit, site.node, rules);
  const genes = circuit.genes.slice();
  simulation.run(circuit, sinksOf(circuit));
  const care = new Int32Array(simulation.words);
  simulation.observe(target, care, 0);

  const divisors = [...rules.readable];
  for (let node = rules.firstFree; node < target - spares; node++) divisors.push(node);
  const near = neighbours(genes, target, rules);
  for (let node = target - spares; node < target; node++) {
    genes[node] = randomGate(() => dice.pick(near.length > 0 && !dice.oneIn(4) ? near : divisors), dice);
    simulation.compute(genes[node], node * simulation.words);
    divisors.push(node);
    if (dice.oneIn(2)) near.push(node);
  }
  const options = substitutes({ simulation, target, care, divisors: dice.shuffle(divisors) }, dice).filter(
    (gene) => !isSameGate(gene, genes[target]),
  );
  if (options.length === 0) return parent;
  const gene = dice.pick(options);
  genes[target] = gene;
  const child = { inputs: circuit.inputs, genes, outputs: circuit.outputs };
  return gene.kind === Kind.Buf ? bypassed(child, target) : child;
}

/** An active gate that may change, perhaps one just put in for the purpose. */
function chooseSite(parent: Circuit, { firstFree }: Rules, dice: Dice): { circuit: Circuit; node: number } | undefined {
  const sinks = sinksOf(parent);
  const [active, spare]: number[][] = [[], []];
  for (let node = firstFree; node < sinks.length; node++) (sinks[node] > 0 ? active : spare).push(node);
  if (spare.length === 0 || (active.length > 0 && !dice.oneIn(INSERT_ODDS)))
    return active.length > 0 ? { circuit: parent, node: dice.pick(active) } : undefined;

  const order = [...sinks.keys()].filter((node) => node < firstFree || sinks[node] > 0);
  const genes = parent.genes.map((gene, node) =>
    node < firstFree || sinks[node] > 0 ? gene : geneOf(Kind.Const0, []),
  );
  const [added] = spare;
  const reader = active.length > 0 && !dice.oneIn(4) ? dice.pick(active) : undefined;
  let { outputs } = parent;
  if (reader === undefined || genes[reader].pins.length === 0) {
    const output = dice.below(outputs.length);
    genes[added] = geneOf(Kind.Buf, [outputs[output]]);
    outputs = outputs.with(output, added);
    order.push(added);
  } else {
    const { kind, pins } = genes[reader];
    const [pin, opposite] = [dice.below(pins.length), complementOf(kind)];
    const isSplit = opposite !== undefined && dice.oneIn(3);
    genes[added] = isSplit ? geneOf(opposite, pins) : geneOf(Kind.Buf, [pins[pin]]);
    genes[reader] = isSplit ? geneOf(Kind.Not, [added]) : geneOf(kind, pins.with(pin, added), genes[reader].origin);
    order.splice(order.indexOf(reader), 0, added);
  }
  const circuit = reordered({ inputs: parent.inputs, genes, outputs }, [...order, ...spare.slice(1)]);
  return { circuit, node: order.indexOf(added) };
}

/** Moves a node behind all that it does not feed, so that it may read any of them, and a few spare nodes just before it. */
function withTargetLate(
  circuit: Circuit,
  node: number,
  { firstFree }: Rules,
): { circuit: Circuit; target: number; spares: number } {
  const sinks = sinksOf(circuit);
  const genes = circuit.genes.slice();
  const isFed = new Array<boolean>(genes.length).fill(false);
  const [before, fed, spare]: number[][] = [[], [], []];
  for (let at = 0; at < genes.length; at++) {
    if (at >= firstFree && sinks[at] === 0) {
      spare.push(at);
      continue;
    }
    isFed[at] = at === node || (at > node && genes[at].pins.some((pin) => isFed[pin]));
    (isFed[at] ? fed : before).push(at);
  }
  const fresh = spare.splice(0, FRESH_SPARES);
  for (const at of fresh) genes[at] = geneOf(Kind.Const0, []);
  return {
    circuit: reordered({ inputs: circuit.inputs, genes, outputs: circuit.outputs }, before.concat(fresh, fed, spare)),
    target: before.length + fresh.length,
    spares: fresh.length,
  };
}

/** What the gate reads, directly or through one or two more gates. */
function neighbours(genes: readonly Gene[], target: number, { firstFree, readable }: Rules): number[] {
  const near = [...genes[target].pins];
  for (let step = 0, from = 0; step < 2; step++)
    for (const end = near.length; from < end; from++) if (near[from] >= firstFree) near.push(...genes[near[from]].pins);
  return near.filter((node) => node >= firstFree || readable.includes(node));
}

function isSameGate(a: Gene, b: Gene): boolean {
  return a.kind === b.kind && a.pins.length === b.pins.length && a.pins.every((pin) => b.pins.includes(pin));
}

/** The readers of a buffer read its input instead, unless that would repeat a pin or an output. */
function bypassed({ inputs, genes, outputs }: Circuit, buffer: number): Circuit {
  const [source] = genes[buffer].pins;
  const moved = genes.map((_, node) => (node === buffer ? source : node));
  const canBypass = (pins: readonly number[]): boolean => pins.includes(buffer) && !pins.includes(source);
  return {
    inputs,
    genes: genes.map((gene) => (canBypass(gene.pins) ? withPins(gene, moved) : gene)),
    outputs: canBypass(outputs) && source >= inputs ? outputs.map((node) => moved[node]) : outputs,
  };
}
