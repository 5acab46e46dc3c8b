import { controllingValue, inverts, Kind } from '../../netlist/kind.ts';
import { type Gene, geneOf } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';
import type { Simulation } from './simulation.ts';

const MAX_PINS = 4;
const UNATE_KINDS = [Kind.And, Kind.Nand, Kind.Or, Kind.Nor];
/** So often, a gate takes a pin that its function does not need. */
const REDUNDANT_PIN_ODDS = 4;

/** A function that is wanted on some vectors only, and the nodes to make it from. */
export interface Need {
  readonly simulation: Simulation;
  /** The node that has the function now. */
  readonly target: number;
  readonly care: Int32Array;
  /** In random order. */
  readonly divisors: readonly number[];
}

/** Gates of several kinds that would serve in the target's place. */
export function substitutes(need: Need, dice: Dice): Gene[] {
  const found = linearGates(need);
  for (const kind of UNATE_KINDS) {
    const gate = unateGate(need, kind, dice);
    if (gate) found.push(gate);
  }
  return found;
}

/** A buffer, an inverter, an XOR and an XNOR at most. Signatures add up as their rows do, so they find the pairs. */
function linearGates({ simulation: { values, words }, target, care, divisors }: Need): Gene[] {
  const signatureOf = (node: number, inversion: number): number => {
    let signature = 0;
    for (let word = 0; word < words; word++) {
      signature ^= (values[node * words + word] ^ inversion) & care[word];
      signature ^= signature << 13;
      signature ^= signature >>> 17;
      signature ^= signature << 5;
    }
    return signature >> 2;
  };
  const signatures = divisors.map((node) => signatureOf(node, 0));
  const found: Gene[] = [];
  for (const inversion of [0, -1]) {
    const wanted = signatureOf(target, inversion);
    const same = signatures.indexOf(wanted);
    if (same >= 0) found.push(geneOf(inversion ? Kind.Not : Kind.Buf, [divisors[same]]));
    for (let first = 0; first < divisors.length; first++) {
      const second = signatures.indexOf(wanted ^ signatures[first], first + 1);
      if (second < 0) continue;
      found.push(geneOf(inversion ? Kind.Xnor : Kind.Xor, [divisors[first], divisors[second]]));
      break;
    }
  }
  return found;
}

/** No pin may decide the gate wrongly, and wherever it must be decided some pin has to do so. */
function unateGate(
  { simulation: { values, words }, target, care, divisors }: Need,
  kind: Kind,
  dice: Dice,
): Gene | undefined {
  const idle = controllingValue(kind) === 1 ? 0 : -1;
  const undecided = inverts(kind) ? ~idle : idle;
  const harmless: number[] = [];
  for (const node of divisors) {
    let wrong = 0;
    for (let word = 0; word < words && wrong === 0; word++)
      wrong = (values[node * words + word] ^ idle) & ~(values[target * words + word] ^ undecided) & care[word];
    if (wrong === 0) harmless.push(node);
  }
  const suffice = (pins: readonly number[], without = -1): boolean => {
    for (let word = 0; word < words; word++) {
      let open = (values[target * words + word] ^ undecided) & care[word];
      for (let at = 0; at < pins.length && open !== 0; at++)
        if (at !== without) open &= ~(values[pins[at] * words + word] ^ idle);
      if (open !== 0) return false;
    }
    return true;
  };
  if (harmless.length < 2 || !suffice(harmless)) return undefined;
  const pins = harmless.slice();
  for (let at = pins.length - 1; at >= 0; at--) if (suffice(pins, at)) pins.splice(at, 1);
  const wanted = Math.max(2, pins.length + Number(dice.oneIn(REDUNDANT_PIN_ODDS)));
  for (const node of harmless) if (pins.length < wanted && !pins.includes(node)) pins.push(node);
  return pins.length <= MAX_PINS ? geneOf(kind, pins) : undefined;
}
