// Counts the toggles of each written checker in a simulator of its own, against the same gates wired at random.
import fs from 'node:fs';
import { judged, printTable } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { hardened, mean, percent } from '../tables.mjs';

const CIRCUITS = ['x2', 'cu', 'sct', 'b9', 'seq', 'x1', 'vda', 'k2', 'i5', 'i6'];
const CHECKERS = {
  parity: ['parity', ['--groups', 1]],
  'two-rail': ['duplicate', ['--two-rail']],
  Berger: ['parity', ['--groups', 1, '--code', 'berger']],
};
/** The mean saving in K. Mohanram's dissertation (2003). */
const PUBLISHED = 0.16;
const WORDS = 1024;
const ORDERS = 100;

const FOLDS = { AND: (a, b) => a & b, OR: (a, b) => a | b, XOR: (a, b) => a ^ b };
const INVERTED = { NAND: 'AND', NOR: 'OR', XNOR: 'XOR', NOT: 'AND' };

let state = 1;
const randomWord = () => ((state ^= state << 13), (state ^= state >>> 17), (state ^= state << 5));

function shuffled(items) {
  const keys = new Map(items.map((item) => [item, randomWord()]));
  return items.toSorted((a, b) => keys.get(a) - keys.get(b));
}

function simulator(gates, valueOfLeaf) {
  const known = new Map();
  const evaluate = ({ kind, pins }) => {
    const [first = new Int32Array(WORDS).fill(kind === 'vdd' ? -1 : 0), ...others] = pins.map(valueOf);
    const fold = FOLDS[INVERTED[kind] ?? kind];
    const value = others.reduce((all, next) => all.map((word, at) => fold(word, next[at])), first);
    return kind in INVERTED ? value.map((word) => ~word) : value;
  };
  const valueOf = (net) => {
    if (!known.has(net)) known.set(net, gates.has(net) ? evaluate(gates.get(net)) : valueOfLeaf(net));
    return known.get(net);
  };
  return valueOf;
}

/** Each bit is the vector after that in the word before. */
function toggles(words) {
  let count = 0;
  for (let at = 1; at < WORDS; at++) for (let bits = words[at] ^ words[at - 1]; bits; bits &= bits - 1) count++;
  return count;
}

/** The shares of the toggles that the order saves: of all pins of the checker, and of those that its own gates drive. */
function savings(text) {
  const gates = new Map(
    Array.from(text.matchAll(/^(\S+) = (\w+)(?:\((.*)\))?$/gm), ([, net, kind, pins]) => [
      net,
      { kind, pins: pins?.split(', ') ?? [] },
    ]),
  );
  const inDesign = simulator(gates, () => Int32Array.from({ length: WORDS }, randomWord));
  const checker = new Map([...gates].filter(([net]) => /^(check_|alarm)/.test(net)));
  const pins = [...checker.values()].flatMap((gate) => gate.pins);
  const outputs = Array.from(text.matchAll(/^OUTPUT\((.*)\)$/gm), ([, net]) => net);
  const checked = outputs.filter((net) => pins.includes(net) && !checker.has(net));
  const togglesIn = (order) => {
    const moved = (net) => order[checked.indexOf(net.replace(/^copy_/, ''))] ?? net;
    const valueOf = simulator(checker, (net) => inDesign(moved(net)));
    const counts = new Map(Array.from(new Set(pins), (net) => [net, toggles(valueOf(net))]));
    return [pins, pins.filter((net) => checker.has(net))].map((nets) => mean(nets.map((net) => counts.get(net))));
  };
  const random = Array.from({ length: ORDERS }, () => togglesIn(shuffled(checked)));
  return togglesIn(checked).map((ours, at) => 1 - ours / mean(random.map((counts) => counts[at])));
}

export function ordering() {
  const found = CIRCUITS.map((name) => {
    const file = ['blif', 'pla'].map((extension) => benchmark(`mcnc/${name}.${extension}`)).find(fs.existsSync);
    return Object.values(CHECKERS).map(([scheme, options]) => savings(hardened(scheme, file, options).text));
  });
  const row = (name, cells) => ({
    Circuit: name,
    ...Object.fromEntries(
      Object.keys(CHECKERS).map((kind, at) => [kind, cells[at].map((share) => percent(share)).join(' / ')]),
    ),
  });
  const meanOf = (pairs) => [0, 1].map((at) => mean(pairs.map((pair) => pair[at])));
  printTable(`% of toggles saved against ${ORDERS} random orders: at all pins of the checker / without its inputs`, [
    ...CIRCUITS.map((name, at) => row(name, found[at])),
    row(
      'mean',
      Object.keys(CHECKERS).map((_, kind) => meanOf(found.map((cells) => cells[kind]))),
    ),
  ]);
  const [all, inner] = meanOf(found.flat());
  console.log(`Mean of all: ${judged(100 * all, all >= PUBLISHED)} / ${percent(inner)}`);
}
