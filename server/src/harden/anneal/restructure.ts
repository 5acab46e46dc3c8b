import type { Dice } from '../../engines/random.ts';
import type { Editor } from './editor.ts';
import { type Pins, Role } from './network.ts';

/** Edits a gate, and keeps every function. Says whether it found something to do. */
export type Restructuring = (editor: Editor, gate: number, dice: Dice) => boolean;

/** Builds a gate, and some of the tree behind it, the other way. */
const turnTree: Restructuring = ({ network }, gate, dice) => {
  const tree = [gate];
  for (const node of tree) {
    for (const pin of network.pins[node]) {
      const isOwn = network.readers[pin >> 1].length === 1;
      if (network.isGate(pin >> 1) && !tree.includes(pin >> 1) && tree.length < 12 && dice.chance(isOwn ? 0.9 : 0.2))
        tree.push(pin >> 1);
    }
  }
  for (const node of tree) network.turn(node, Infinity);
  return true;
};

/** (a + b)(a + c) becomes a + bc. */
const factor: Restructuring = (editor, gate, dice) => {
  if (!editor.isAnd(2 * gate)) return false;
  const pins = flattened(editor, 2 * gate);
  const clauses = pins.filter((pin) => editor.isAnd(pin ^ 1));
  if (clauses.length < 2) return false;
  const termsOf = (clause: number): Pins => flattened(editor, clause ^ 1);
  const first = termsOf(dice.pick(clauses));
  const shared = first.filter((term) => clauses.filter((clause) => termsOf(clause).includes(term)).length > 1);
  if (shared.length === 0) return false;
  const lead = dice.pick(shared);
  const group = clauses.filter((clause) => termsOf(clause).includes(lead));
  const common = first.filter((term) => group.every((clause) => termsOf(clause).includes(term)));
  const readers = [...editor.network.readers[gate]];
  const rests = group.map((clause) => editor.and(termsOf(clause).filter((term) => !common.includes(term))));
  const joined = editor.and([...common, editor.or(rests)]) ^ 1;
  editor.redirect(readers, gate, editor.and([...pins.filter((pin) => !group.includes(pin)), joined]));
  return true;
};

/** a(b + c) becomes ab + ac. */
const distribute: Restructuring = (editor, gate, dice) => {
  if (!editor.isAnd(2 * gate)) return false;
  const pins = editor.network.pins[gate];
  const clause = dice.pick(pins);
  if (!editor.isAnd(clause ^ 1)) return false;
  const others = pins.filter((pin) => pin !== clause);
  const moved = dice.chance(0.5) ? others : [dice.pick(others)];
  const readers = [...editor.network.readers[gate]];
  const sum = editor.or(editor.factorsOf(clause ^ 1).map((term) => editor.and([...moved, term ^ 1])));
  editor.redirect(readers, gate, editor.and([...others.filter((pin) => !moved.includes(pin)), sum]));
  return true;
};

/** Pins that several ANDs have in common get a gate of their own. */
const extract: Restructuring = (editor, gate, dice) => {
  const { network } = editor;
  if (!editor.isAnd(2 * gate)) return false;
  const own = network.pins[gate];
  const lead = dice.pick(own);
  const ands = network.readers[lead >> 1].filter((node) => network.role[node] === Role.And);
  const commonWith = (node: number): Pins => own.filter((pin) => network.pins[node].includes(pin));
  const partners = ands.filter((node) => node !== gate && commonWith(node).length > 1);
  if (partners.length === 0) return false;
  const common = commonWith(dice.pick(partners));
  const made = editor.and(common);
  for (const node of ands) {
    if (node !== made >> 1 && common.every((pin) => network.pins[node].includes(pin)))
      network.change(node, [...network.pins[node].filter((pin) => !common.includes(pin)), made]);
  }
  return true;
};

/** An XOR becomes the ANDs and the OR that can be approximated one by one, and these an XOR again. */
const spellXor: Restructuring = (editor, gate, dice) => {
  const { network } = editor;
  const [a, b] = network.pins[gate];
  const readers = [...network.readers[gate]];
  if (network.role[gate] === Role.Xor) {
    const complement = dice.below(2);
    const terms = [editor.and([a, b ^ 1 ^ complement]), editor.and([a ^ 1, b ^ complement])];
    editor.redirect(readers, gate, editor.or(terms) ^ complement);
    return true;
  }
  const [left, right] = [editor.factorsOf(a ^ 1), editor.factorsOf(b ^ 1)];
  const isXor =
    network.pins[gate].length === 2 &&
    left.length === 2 &&
    right.length === 2 &&
    left.every((pin) => right.includes(pin ^ 1));
  if (isXor) editor.redirect(readers, gate, editor.xor(left[0], left[1]));
  return isXor;
};

/** To draw from. */
export const RESTRUCTURINGS = [turnTree, turnTree, factor, factor, extract, distribute, spellXor];

/** The factors of an AND, and those of the ANDs that it alone reads. */
function flattened(editor: Editor, literal: number): Pins {
  return editor
    .factorsOf(literal)
    .flatMap((pin) => (editor.network.readers[pin >> 1].length === 1 ? editor.factorsOf(pin) : [pin]));
}
