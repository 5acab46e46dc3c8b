import { gatesReading, readersOf } from '../../netlist/traverse.ts';
import { type Circuit, graphOfCircuit } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';

/**
 * Cuts the gates into windows, each reading only earlier windows, so that any of them can be replaced by itself.
 * A gate with more than `maxInputs` pins is a window alone.
 */
export function windowsOf(design: Circuit, maxInputs: number, maxGates: number, dice: Dice): number[][] {
  const { genes, inputs } = design;
  const readers = readersOf(graphOfCircuit(design));
  const isPlaced = genes.map((_, node) => node < inputs);
  const windows: number[][] = [];
  let [gates, nets]: [number[], Set<number>] = [[], new Set()];
  for (const next of randomDepthFirst(design, dice)) {
    if (isPlaced[next]) continue;
    const fresh = new Set(genes[next].pins.filter((pin) => !nets.has(pin)));
    if (windows.length === 0 || gates.length >= maxGates || nets.size - gates.length + fresh.size > maxInputs) {
      [gates, nets] = [[], new Set()];
      windows.push(gates);
    }
    // Gates that need no further input come along, since they share the most with the window.
    const open = [next];
    for (const gate of open) {
      if (isPlaced[gate] || gates.length >= maxGates) continue;
      isPlaced[gate] = true;
      gates.push(gate);
      const added = [...genes[gate].pins, gate].filter((net) => !nets.has(net));
      for (const net of added) nets.add(net);
      if (nets.size - gates.length > maxInputs) break;
      for (const net of added)
        for (const reader of gatesReading(readers, net))
          if (!isPlaced[reader] && genes[reader].pins.every((pin) => nets.has(pin))) open.push(reader);
    }
  }
  return windows;
}

/** The active nodes, each after those that it reads. */
function randomDepthFirst({ genes, outputs }: Circuit, dice: Dice): number[] {
  const order: number[] = [];
  const isEntered = new Uint8Array(genes.length);
  const open = dice.shuffle([...outputs]);
  for (let entry = open.pop(); entry !== undefined; entry = open.pop()) {
    if (entry < 0) order.push(~entry);
    else if (!isEntered[entry]) {
      isEntered[entry] = 1;
      open.push(~entry);
      for (const pin of dice.shuffle([...genes[entry].pins])) open.push(pin);
    }
  }
  return order;
}
