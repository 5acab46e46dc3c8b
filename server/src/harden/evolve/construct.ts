import type { Part } from '../../formats/written.ts';
import { moveFlipFlop, NetlistBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import { endpointsOf, kindOf, type Netlist, outputNames } from '../../netlist/netlist.ts';
import type { Construction } from '../scheme.ts';
import type { Circuit } from './circuit.ts';

const MAX_PARTS = 256;
const ORIGINAL: Part = { name: 'original', description: 'The original design.' };
const STATE: Part = { name: 'state', description: 'The flip-flops of the original.' };

/** The original's ports and flip-flops around evolved logic. With `isFrozen`, that logic holds all its live gates. */
export function constructionOf(original: Netlist, design: Circuit, isFrozen: boolean): Construction {
  const builder = new NetlistBuilder();
  const sources = [
    ...original.ports.flatMap(({ direction, nodes }) => (direction === 'input' ? nodes : [])),
    ...original.flipFlops.map(({ node }) => node),
  ];
  const movedSources = new Map(
    sources.map((node) => [node, builder.add(kindOf(original, node), [], original.names[node])]),
  );
  const moveSource = (node: number): number => movedSources.get(node) as number;
  const names = gateNames(original, design);
  const placed: number[] = [];
  design.genes.forEach(({ kind, pins, origin }, node) => {
    const fanins = pins.map((pin) => placed[pin]);
    placed.push(isGate(kind) ? builder.add(kind, fanins, names[node]) : moveSource(origin as number));
  });
  const ends = design.outputs.map((node) => placed[node]);
  let output = 0;
  const ports = original.ports.map((port) => ({
    ...port,
    nodes: port.nodes.map((node) => (port.direction === 'input' ? moveSource(node) : ends[output++])),
  }));
  const flipFlops = original.flipFlops.map((flipFlop, index) => ({
    ...moveFlipFlop(flipFlop, moveSource),
    next: ends[original.outputs.length + index],
  }));
  const netlist = builder.netlist(original.name, ports, flipFlops);

  const partOf = new Uint8Array(netlist.size);
  const gateParts = partsApart(design, isFrozen);
  gateParts.forEach((part, node) => (partOf[placed[node]] = part));
  const evolved = Array.from({ length: gateParts.reduce((a, b) => Math.max(a, b), 0) }, (_, index) => ({
    name: `evolved_${index + 1}`,
    description: `Evolved gates, group ${index + 1}. None reads another of its group, so synthesis leaves the wiring alone.`,
  }));
  const standIns = new Map(design.genes.map(({ origin }, node) => [origin, placed[node]]));
  return {
    netlist,
    partition: {
      parts: [isFrozen ? ORIGINAL : STATE, ...evolved],
      partOf,
      ownOutputs: isFrozen ? original.outputs.map((node) => standIns.get(node) as number) : undefined,
    },
    claims: { flipFlops: flipFlops.map(({ node }) => node), votes: [] },
    voters: new Set(),
    notes: [],
  };
}

/** The gate at an endpoint takes the name that the net there had. Other gates keep theirs unless they were changed. */
function gateNames(original: Netlist, { inputs, genes, outputs }: Circuit): string[] {
  const pool = new NamePool([...original.names, ...outputNames(original), ...original.ports.map(({ name }) => name)]);
  const names = new Map<number, string>();
  const used = new Set<number>();
  const inherit = (node: number, from: number): void => {
    if (node < inputs || names.has(node) || used.has(from) || !isGate(kindOf(original, from))) return;
    names.set(node, original.names[from]);
    used.add(from);
  };
  endpointsOf(original).forEach((from, endpoint) => inherit(outputs[endpoint], from));
  let added = 0;
  return genes.map(({ kind, origin }, node) => {
    if (kind === Kind.Input) return '';
    if (origin !== undefined) inherit(node, origin);
    return (
      names.get(node) ?? pool.claim(origin === undefined ? `evolved_${++added}` : `${original.names[origin]}_inner`)
    );
  });
}

/**
 * Synthesis optimises within a kept module, so a gate shares none with a gate that it reads or that has the same pins.
 * Part 0 is for what was not evolved.
 */
function partsApart({ genes }: Circuit, isFrozen: boolean): number[] {
  const parts: number[] = [];
  const partsOfTwins = new Map<string, number[]>();
  for (const { kind, pins, origin } of genes) {
    if (kind === Kind.Input || (isFrozen && origin !== undefined)) {
      parts.push(0);
      continue;
    }
    const key = pins.toSorted((a, b) => a - b).join();
    const twins = partsOfTwins.get(key) ?? [];
    const taken = new Set([...twins, ...pins.map((pin) => parts[pin])]);
    let part = 1;
    while (taken.has(part) && part < MAX_PARTS - 1) part++;
    partsOfTwins.set(key, [...twins, part]);
    parts.push(part);
  }
  return parts;
}
