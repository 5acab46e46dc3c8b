// Edits of a hardened circuit. None says whether it does harm: the oracle finds that out.
import { coneOf, FUNCTIONS, isFlipFlop, put } from './circuit.mjs';

const stemOf = (net) =>
  net.replace(/^(vote_)?(a|b|c|copy)_/, '$1').replace(/(?<!^(vote|check|code)_.*)_(raw|q|2)$/, '');
export const domainOf = (net) => ({ b: 'b', c: 'c', copy: 'b' })[/^(?:vote_)?([a-z]+)_/.exec(net)?.[1]] ?? 'a';

const INVERSE = { AND: 'NAND', NAND: 'AND', OR: 'NOR', NOR: 'OR', XOR: 'XNOR', XNOR: 'XOR', BUFF: 'NOT', NOT: 'BUFF' };
const DUAL = { AND: 'OR', OR: 'AND', NAND: 'NOR', NOR: 'NAND', XOR: 'OR', XNOR: 'NAND' };

/** What the mutations choose from, told by the names. */
function partsOf(circuit) {
  const { gates, outputs } = circuit;
  const nets = [...gates.keys()];
  const logic = nets.filter((net) => !isFlipFlop(gates.get(net)));
  const inVoter = (pin) => pin.startsWith('vote_');
  const endsVoter = (net) => outputs.includes(net) && net !== 'alarm' && gates.get(net).pins.some(inVoter);
  const voters = logic.filter((net) => net.startsWith('vote_') || endsVoter(net));
  const checkers = logic.filter((net) => net.startsWith('check_') || net === 'alarm');
  const guards = new Set([...voters, ...checkers]);
  const families = new Map();
  for (const net of nets.filter((net) => !outputs.includes(net) || isFlipFlop(gates.get(net))))
    families.set(stemOf(net), [...(families.get(stemOf(net)) ?? []), net]);
  const siblingsOf = (net) => {
    const family = families.get(stemOf(net)) ?? [];
    return family.includes(net) ? family.filter((other) => other !== net) : [];
  };
  const isWide = (net) => gates.get(net).pins.length > 1;
  return {
    voters: voters.filter(isWide),
    checkers: checkers.filter(isWide),
    logic: logic.filter((net) => !guards.has(net) && isWide(net)),
    flipFlops: nets.filter((net) => isFlipFlop(gates.get(net))),
    guards,
    siblingsOf,
  };
}

function rewire(circuit, from, to, readers = [...circuit.gates.keys()]) {
  for (const net of readers) {
    const { op, pins } = circuit.gates.get(net);
    if (pins.includes(from)) put(circuit, net, op, ...pins.map((pin) => (pin === from ? to : pin)));
  }
  return `${to} for ${from}`;
}

function dropPin(circuit, net, pick) {
  const { op, pins } = circuit.gates.get(net);
  const dropped = pick(pins);
  const rest = pins.toSpliced(pins.indexOf(dropped), 1);
  put(circuit, net, rest.length > 1 ? op : FUNCTIONS[op][1] ? 'NOT' : 'BUFF', ...rest);
  return `${net} without ${dropped}`;
}

function changeOp(circuit, nets, table) {
  for (const net of nets) {
    const { op, pins } = circuit.gates.get(net);
    put(circuit, net, table[op] ?? op, ...pins);
  }
  return nets.join(', ');
}

function tieToSibling(circuit, candidates, { siblingsOf }, pick) {
  const hasSiblings = (pin) => siblingsOf(pin).length > 0;
  const net = pick(candidates.filter((net) => circuit.gates.get(net).pins.some(hasSiblings)));
  const pin = pick(circuit.gates.get(net).pins.filter(hasSiblings));
  return `${net} reads ${rewire(circuit, pin, pick(siblingsOf(pin)), [net])}`;
}

function share(circuit, candidates, { siblingsOf }, pick) {
  const net = pick(candidates.filter((net) => siblingsOf(net).length > 0));
  return rewire(circuit, net, pick(siblingsOf(net)));
}

const isXor = (circuit, net) => FUNCTIONS[circuit.gates.get(net).op][0] === 'xor';
const fresh = (circuit, net) => `${net}_m${circuit.gates.size}`;

/** Each edits the circuit, and says where. `pick` draws from a list. */
const BREAKING = {
  'weakened voter': (circuit, { voters }, pick) => dropPin(circuit, pick(voters), pick),
  'wrong voter gate': (circuit, { voters }, pick) => changeOp(circuit, [pick(voters)], DUAL),
  'voter pin on a sibling': (circuit, parts, pick) => tieToSibling(circuit, parts.voters, parts, pick),
  'bit left out of the comparator'(circuit, { checkers }, pick) {
    const collectors = checkers.filter((net) => !isXor(circuit, net));
    return dropPin(circuit, pick(collectors.length > 0 ? collectors : checkers), pick);
  },
  'wrong comparator gate': (circuit, { checkers }, pick) => changeOp(circuit, [pick(checkers)], DUAL),
  'comparator pin on a sibling': (circuit, parts, pick) => tieToSibling(circuit, parts.checkers, parts, pick),
  'shared gate': (circuit, parts, pick) => share(circuit, parts.logic, parts, pick),
  'missing copy': (circuit, parts, pick) => share(circuit, parts.flipFlops, parts, pick),
  'unvoted feedback'(circuit, { voters, guards, flipFlops }, pick) {
    const readers = [...circuit.gates.keys()].filter((net) => !guards.has(net));
    const readsVoter = (net) => circuit.gates.get(net).pins.filter((pin) => voters.includes(pin));
    const reader = pick(readers.filter((net) => readsVoter(net).length > 0));
    const voter = pick(readsVoter(reader));
    const isNear = (net) => domainOf(net) === domainOf(reader);
    const cone = coneOf(circuit, [voter], (net) => guards.has(net));
    return rewire(
      circuit,
      voter,
      pick(flipFlops.filter((net) => cone.has(net) && isNear(net))),
      readers.filter(isNear),
    );
  },
  'wrong gate in one copy': (circuit, { logic }, pick) => changeOp(circuit, [pick(logic)], DUAL),
  'wrong gate in every copy'(circuit, { logic, siblingsOf }, pick) {
    const net = pick(logic);
    return changeOp(circuit, [net, ...siblingsOf(net)], DUAL);
  },
  'wrong initial value': (circuit, { flipFlops }, pick) => changeOp(circuit, [pick(flipFlops)], { DFF: 'DFF1' }),
};

/** These keep every function, and hide that the copies are alike. */
const DISGUISING = {
  'De Morgan'(circuit, { logic, voters, checkers }, pick) {
    const candidates = pick([logic, [...voters, ...checkers]]);
    const net = pick(candidates.filter((net) => !isXor(circuit, net)));
    const { op, pins } = circuit.gates.get(net);
    const inverted = pins.map((pin) => put(circuit, fresh(circuit, net), 'NOT', pin));
    return put(circuit, net, INVERSE[DUAL[op]], ...inverted);
  },
  'split on an input'(circuit, { logic }, pick) {
    const [net, input] = [pick(logic), pick(circuit.inputs)];
    const { op, pins } = circuit.gates.get(net);
    const add = (...gate) => put(circuit, fresh(circuit, net), ...gate);
    const halves = [input, add('NOT', input)].map((side) => add('AND', side, add(op, ...pins)));
    return put(circuit, net, 'OR', ...halves);
  },
  'inverted storage'(circuit, { flipFlops }, pick) {
    const net = pick(flipFlops.filter((net) => !circuit.outputs.includes(net)));
    const { op, pins } = circuit.gates.get(net);
    const next = put(circuit, fresh(circuit, net), 'NOT', ...pins);
    return put(circuit, net, 'NOT', put(circuit, fresh(circuit, net), op === 'DFF' ? 'DFF1' : 'DFF', next));
  },
};

class NothingToPick extends Error {}

/** Applies one mutation of the table that has a place in this circuit. */
function applyOne(circuit, table, random) {
  const pick = (list) => {
    if (list.length === 0) throw new NothingToPick();
    return list[random(list.length)];
  };
  const parts = partsOf(circuit);
  for (;;) {
    const kind = pick(Object.keys(table));
    try {
      return { kind, place: table[kind](circuit, parts, pick) };
    } catch (error) {
      if (!(error instanceof NothingToPick)) throw error;
    }
  }
}

/** A copy of the circuit with one or two edits. `random(n)` is below n. */
export function mutated(base, random) {
  const circuit = { ...base, gates: new Map(base.gates) };
  const plans = [[BREAKING], [BREAKING], [BREAKING], [BREAKING, DISGUISING], [DISGUISING], [DISGUISING, DISGUISING]];
  const edits = plans[random(plans.length)].map((table) => applyOne(circuit, table, random));
  return { circuit, edits };
}
