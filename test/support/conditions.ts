// Judges an explanation by two-valued simulation, and by reading its expressions as text.
import { expect } from 'vitest';
import { evaluate, sources } from './naive.ts';

const NAME = /\$past\(([^(),]+)(?:, (\d+))?\)|(\d+)'([bdh])([\da-f]+)|[a-z_][\w.]*(?:\[[\w:]+\])*/gi;

/** `bit(name, cycle)` gives a net's value, or nothing if there is no such net. Words have descending ranges. */
function holds({ expression, cycle }, bit, letters) {
  const word = (text, when) => {
    if (text in letters) return letters[text];
    const name = text.replace(/\[([a-z]+)\]/g, (_, letter) => `[${letters[letter]}]`);
    const [, bus = name, left = 63, right = 0] = /^(.*)\[(\d+):(\d+)\]$/.exec(name) ?? [];
    const [, letter, place] = /^(\w+)\[(\d+)\]$/.exec(name) ?? [];
    if (bus in letters) return (letters[bus] >> right) % 2 ** (left - right + 1);
    if (letter in letters) return (letters[letter] >> place) & 1;
    if (bit(name, when) !== undefined) return bit(name, when);
    const bits = Array.from({ length: left - right + 1 }, (_, at) => bit(`${bus}[${Number(right) + at}]`, when));
    if (bits[0] === undefined) throw new Error(`no net ${name} in ${expression}`);
    return bits.reduce((total, value, at) => total + (value ?? 0) * 2 ** at, 0);
  };
  const code = expression
    .replace(NAME, (text, past, ago = 1, width, base, digits) =>
      width ? parseInt(digits, { b: 2, d: 10, h: 16 }[base]) : word(past ?? text, past ? cycle - ago : cycle),
    )
    .replace(/(~?)\^(\d+)/g, (_, not, value) => (Number(value).toString(2).split('1').length + (not ? 0 : 1)) % 2);
  return Boolean(new Function(`return ${code}`)());
}

function run(netlist, state, inputs, flipped = []) {
  state = state.map((value, at) => value ^ Number(flipped.includes(netlist.flipFlops[at].node)));
  const values = inputs.map((vector) => {
    const now = evaluate(netlist, [...vector, ...state]);
    state = netlist.flipFlops.map(({ next }) => now[next]);
    return now;
  });
  return { values, state };
}

/** On `cases` seeded runs, each condition must hold just when its expression does, or at least then. */
export function expectToMean(netlist, { register, rows, horizon, letters, groups }, cases) {
  const nodeOf = new Map(netlist.names.map((name, node) => [name, node]));
  let seed = 1;
  const draw = (range) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * range);
  for (let turn = 0; turn < cases; turn++) {
    // Equal words are too rare among even bits.
    const ones = [4, 1, 7][turn % 3];
    const vector = (nodes) => nodes.map(() => Number(draw(8) < ones));
    const state = vector(sources(netlist).slice(netlist.inputs.length));
    const inputs = Array.from({ length: horizon }, () => vector(netlist.inputs));
    const group = groups[draw(groups.length)];
    const [row, index] = [rows?.[draw(rows.length)], group.indices[draw(group.indices.length)]];
    const site = [row, index].reduce((name, part) => (part === undefined ? name : `${name}[${part}]`), register);
    const [good, bad] = [run(netlist, state, inputs), run(netlist, state, inputs, [nodeOf.get(site)])];
    const masked = good.values.every((now, cycle) => netlist.outputs.every((y) => now[y] === bad.values[cycle][y]));
    const erased = good.state.join() === bad.state.join();
    const bit = (name, cycle) => good.values[cycle][nodeOf.get(name)];
    for (const [name, truth] of Object.entries({ masked, fails: !masked, erased, harmless: masked && erased })) {
      const said = holds(group[name], bit, { [letters.row]: row, [letters.bit]: index });
      if (said !== truth && (said || group[name].exact)) expect.fail(`${site} ${name}: ${group[name].expression}`);
    }
  }
}
