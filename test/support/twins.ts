// Ways to break a design that is about to be proved.
import { expect } from 'vitest';
import { bench, nodeNamed } from './designs.ts';

export const COUNTER = bench(
  'INPUT(go); OUTPUT(y); a = DFF(na); b = DFF(nb); na = XOR(a, go); c = AND(a, go); nb = XOR(b, c); y = AND(a, b)',
);

export function withKind({ design, ...rest }, name, kind) {
  return { ...rest, design: { ...design, kind: design.kind.with(nodeNamed(design, name), kind) } };
}

export function rewired({ design, ...rest }, gate, from, to) {
  const pin = design.fanins.indexOf(nodeNamed(design, from), design.faninStart[nodeNamed(design, gate)]);
  return { ...rest, design: { ...design, fanins: design.fanins.with(pin, nodeNamed(design, to)) } };
}

export const refuted = (reason) => ({ status: 'refuted', reason: expect.stringContaining(reason) });
