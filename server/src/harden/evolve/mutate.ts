import { Kind } from '../../netlist/kind.ts';
import { type Circuit, type Gene, geneOf } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';

const KINDS = [Kind.Buf, Kind.Not, Kind.And, Kind.Nand, Kind.Or, Kind.Nor, Kind.Xor, Kind.Xnor];
/** A node's function and its two sources. */
const GENES_PER_NODE = 3;

/** What may change in a chromosome. */
export interface Rules {
  /** The nodes before this one never change. */
  readonly firstFree: number;
  /** Those of them that a free node may read, and an output point at. */
  readonly readable: readonly number[];
}

/** One of the nodes before `node` that it may read. */
function randomSource({ firstFree, readable }: Rules, node: number, dice: Dice): number {
  const index = dice.below(readable.length + node - firstFree);
  return index < readable.length ? readable[index] : firstFree + index - readable.length;
}

/** No pin is repeated: synthesis would fold such a gate even in a module of its own. */
export function gateOf(kind: Kind, pins: readonly number[]): Gene {
  if (kind === Kind.Buf || kind === Kind.Not) return geneOf(kind, [pins[0]]);
  const distinct = pins.filter((pin, at) => pins.indexOf(pin) === at);
  return geneOf(distinct.length > 1 ? kind : Kind.Buf, distinct);
}

export function randomGate(source: () => number, dice: Dice): Gene {
  return gateOf(dice.pick(KINDS), [source(), source()]);
}

/** The circuit with `count` random spare nodes after its own. */
export function withSpares(circuit: Circuit, count: number, rules: Rules, dice: Dice): Circuit {
  const genes = [...circuit.genes];
  for (let added = 0; added < count; added++)
    genes.push(randomGate(() => randomSource(rules, genes.length, dice), dice));
  return { ...circuit, genes };
}

/** Changes a number of genes that follows a power law, as in a Lévy flight: mostly one or two, now and then many. */
export function mutated(parent: Circuit, rules: Rules, dice: Dice): Circuit {
  const [genes, outputs] = [parent.genes.slice(), parent.outputs.slice()];
  const nodeGenes = GENES_PER_NODE * (genes.length - rules.firstFree);
  const free = nodeGenes + outputs.length;
  for (let left = Math.min(free, Math.floor(1 / dice.fraction())); left > 0; left--) {
    const at = dice.below(free);
    if (at >= nodeGenes) {
      outputs[at - nodeGenes] = randomSource(rules, genes.length, dice);
      continue;
    }
    const node = rules.firstFree + Math.floor(at / GENES_PER_NODE);
    const { kind, pins } = genes[node];
    const source = (): number => randomSource(rules, node, dice);
    if (pins.length === 0 || kind === Kind.Mux) genes[node] = randomGate(source, dice);
    else if (at % GENES_PER_NODE > 0) genes[node] = gateOf(kind, pins.with(dice.below(pins.length), source()));
    else genes[node] = gateOf(dice.pick(KINDS), pins.length > 1 ? pins : [pins[0], source()]);
  }
  return { inputs: parent.inputs, genes, outputs };
}

/** The nodes of `a` up to a random point, and from there those of `b`, with its outputs. */
export function crossed(a: Circuit, b: Circuit, { firstFree }: Rules, dice: Dice): Circuit {
  const point = firstFree + dice.below(a.genes.length - firstFree + 1);
  return {
    inputs: a.inputs,
    genes: b.genes.map((gene, node) => (node < point ? a.genes[node] : gene)),
    outputs: b.outputs,
  };
}
