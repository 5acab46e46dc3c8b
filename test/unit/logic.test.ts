import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { satisfyAny } from '../../server/src/engines/aig/satisfy.ts';
import { sweep } from '../../server/src/engines/aig/sweep.ts';
import { optimise } from '../../server/src/engines/optimise.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { runYosys } from '../../server/src/engines/yosys.ts';
import { areaOf } from '../../server/src/netlist/measures.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, read } from '../support/designs.ts';
import { endValues, evaluate, everyVector, truthTable } from '../support/naive.ts';

function inAig(graphs) {
  const aig = new Aig();
  const inputs = graphs[0].inputs.map(() => aig.input());
  const literals = graphs.map((graph) =>
    aig.addGraph(graph, new Map(graph.inputs.map((node, index) => [node, inputs[index]]))),
  );
  return { aig, inputs, literals };
}

function valuesIn(aig, inputs, vector) {
  const values = aig.left.map(() => 0);
  const valueOf = (literal) => values[literal >> 1] ^ (literal & 1);
  inputs.forEach((input, index) => (values[input >> 1] = vector[index]));
  for (let node = 1; node < aig.size; node++)
    if (aig.isAnd(node)) values[node] = valueOf(aig.left[node]) & valueOf(aig.right[node]);
  return valueOf;
}

test('sweeping keeps every function, and merges just the equal ones', () =>
  withSat((newSolver) =>
    fc.assert(
      fc.property(netlists({ flipFlops: 0, gates: 40 }), (netlist) => {
        const { aig, inputs, literals } = inAig([netlist]);
        const { aig: swept, moved } = sweep(aig, [...inputs, ...literals[0]], newSolver);
        const after = [...literals[0]].map(moved);
        const rows = everyVector(inputs.length).map((vector) => evaluate(netlist, vector));
        expect(
          everyVector(inputs.length).map((vector) => after.map(valuesIn(swept, inputs.map(moved), vector))),
        ).toEqual(rows);
        expect(new Set(after).size).toBe(new Set(after.map((_, node) => rows.map((row) => row[node]).join(''))).size);
      }),
    ),
  ));

async function compare(a, b) {
  const { aig, inputs, literals } = inAig([a, b]);
  const goals = a.outputs.map((node, index) => aig.xor(literals[0][node], literals[1][b.outputs[index]]));
  return withSat((newSolver) => satisfyAny({ aig, goals: goals.reverse(), inputs, conflicts: 20_000 }, newSolver));
}

test('a multiplier equals its optimised form, but not a twin that is wrong on one vector in 16 million', async () => {
  const text = multiplier(12);
  const original = read(text);
  const optimised = await optimise(original);
  expect(await compare(original, optimised)).toEqual({ answer: 'unsatisfiable' });

  const lowest = original.names[original.outputs[0]];
  const everyInput = original.inputs.map((node) => original.names[node]).join(', ');
  const twin = read(
    `${text.replace(`OUTPUT(${lowest})`, 'OUTPUT(wrong)')}rare = AND(${everyInput})\nwrong = XOR(${lowest}, rare)`,
  );
  const { answer, values } = await compare(twin, optimised);
  expect(answer).toBe('satisfiable');
  expect(endValues(twin, values.map(Number))).not.toEqual(endValues(original, values.map(Number)));
});

test('optimising keeps the function', () =>
  fc.assert(
    fc.asyncProperty(netlists({ flipFlops: 0 }), async (netlist) => {
      expect(truthTable(await optimise(netlist))).toEqual(truthTable(netlist));
    }),
    { numRuns: 25 },
  ));

test('optimising finds the cheap gate', async () => {
  const roundabout = bench(
    'INPUT(a); INPUT(b); OUTPUT(y); na = NOT(a); nb = NOT(b); both = AND(a, nb); y = OR(na, both)',
  );
  expect(areaOf(await optimise(roundabout))).toBe(4);
});

test('a failed Yosys run says why', async () => {
  await expect(runYosys('read_verilog bad.v', { 'bad.v': 'module (' })).rejects.toThrow(/Yosys failed.*syntax error/s);
});

test('the solver gives no values after an unsatisfiable answer, and lives on', () =>
  withSat((newSolver) => {
    const solver = newSolver();
    const variable = solver.addVariable();
    solver.addClause([variable]);
    expect(solver.solve([-variable], 10)).toBe('unsatisfiable');
    expect(() => solver.valueOf(variable)).toThrow('no model');
    expect([solver.solve([], 10), solver.valueOf(variable), solver.valueOf(-variable)]).toEqual([
      'satisfiable',
      true,
      false,
    ]);
  }));
