import type { Budget } from '../../../engines/model/budget.ts';
import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../../netlist/kind.ts';
import { faninsOf, kindOf, type Netlist } from '../../../netlist/netlist.ts';
import { portNodes } from '../instance.ts';

export interface SelfTest {
  /** Stuck at 0 and at 1: each input, each gate's output and each gate's pin. */
  readonly faults: number;
  /** Those that none of the words exposes. */
  readonly hidden: number;
}

/** Tries each fault of a checker on some code words. A word that makes the rails of `alarm` equal is a witness. */
export async function selfTest(checker: Netlist, words: readonly bigint[], budget: Budget): Promise<SelfTest> {
  // Bit n of a net's value is for word n.
  const ones = (1n << BigInt(words.length)) - 1n;
  const good = Array<bigint>(checker.size).fill(0n);
  portNodes(checker, 'code').forEach((node, bit) => {
    good[node] = words.reduce((column, word) => (column << 1n) | ((word >> BigInt(bit)) & 1n), 0n);
  });
  const fanins = good.map((_, node) => [...faninsOf(checker, node)]);
  const pinsOf = (node: number, values: readonly bigint[]): bigint[] => fanins[node].map((fanin) => values[fanin]);
  const output = (node: number, pins: readonly bigint[]): bigint => gateValue(kindOf(checker, node), pins, ones);
  for (let node = 0; node < checker.size; node++)
    if (isGate(kindOf(checker, node))) good[node] = output(node, pinsOf(node, good));

  const rails = portNodes(checker, 'alarm');
  let [faults, hidden] = [0, 0];
  for (let site = 0; site < checker.size; site++) {
    if (isConstant(kindOf(checker, site))) continue;
    await budget.check();
    const flipped = good.with(site, good[site] ^ ones);
    const changed = new Uint8Array(checker.size).fill(1, site, site + 1);
    for (let node = site + 1; node < checker.size; node++) {
      if (!fanins[node].some((fanin) => changed[fanin])) continue;
      flipped[node] = output(node, pinsOf(node, flipped));
      changed[node] = 1;
    }
    const alarmed = flipped[rails[0]] ^ flipped[rails[1]] ^ ones;
    const pins = pinsOf(site, good);
    for (const stuck of [0n, ones]) {
      for (const value of [stuck, ...pins.map((_, pin) => output(site, pins.with(pin, stuck)))]) {
        faults++;
        if (((value ^ good[site]) & alarmed) === 0n) hidden++;
      }
    }
  }
  return { faults, hidden };
}

function gateValue(kind: Kind, pins: readonly bigint[], ones: bigint): bigint {
  if (isConstant(kind)) return kind === Kind.Const1 ? ones : 0n;
  if (kind === Kind.Mux) return (pins[0] & pins[1]) | (~pins[0] & pins[2]);
  const value = pins.reduce((a, b) => (isXor(kind) ? a ^ b : controllingValue(kind) ? a | b : a & b));
  return inverts(kind) ? value ^ ones : value;
}
