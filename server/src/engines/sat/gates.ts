import { controllingValue, inverts, isConstant, isXor, Kind } from '../../netlist/kind.ts';
import type { Solver } from './solver.ts';

/** Adds the clauses of one gate over the literals on its pins, and gives the literal of its output. */
export function encodeGate(solver: Solver, kind: Kind, pins: readonly number[]): number {
  const sign = inverts(kind) ? -1 : 1;
  if (pins.length === 1) return sign * pins[0];
  if (isXor(kind)) return sign * pins.reduce((a, b) => encodeMux(solver, a, -b, b));
  if (kind === Kind.Mux) return encodeMux(solver, pins[0], pins[1], pins[2]);
  if (isConstant(kind)) return (kind === Kind.Const1 ? 1 : -1) * encodeAnd(solver, []);
  if (pins.length === 0) return solver.addVariable();
  const deMorgan = controllingValue(kind) ? -1 : 1;
  return (
    sign *
    deMorgan *
    encodeAnd(
      solver,
      pins.map((pin) => deMorgan * pin),
    )
  );
}

export function encodeAnd(solver: Solver, pins: readonly number[]): number {
  const output = solver.addVariable();
  for (const pin of pins) solver.addClause([-output, pin]);
  solver.addClause([output, ...pins.map((pin) => -pin)]);
  return output;
}

function encodeMux(solver: Solver, select: number, whenOne: number, whenZero: number): number {
  const output = solver.addVariable();
  solver.addClause([-select, -whenOne, output]);
  solver.addClause([-select, whenOne, -output]);
  solver.addClause([select, -whenZero, output]);
  solver.addClause([select, whenZero, -output]);
  return output;
}
