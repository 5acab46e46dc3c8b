import type { MachineDesign } from '../../../analysis/machines/find.ts';
import type { Level } from '../../../analysis/machines/machine.ts';
import { Aig } from '../../../engines/aig/aig.ts';
import { Cycle } from '../../../engines/aig/cycle.ts';
import { listed } from '../../../engines/lists.ts';
import { beforeInverters } from '../../../netlist/traverse.ts';
import { Product } from '../../../prove/sequential/frame.ts';
import { afterReset, resetLevels } from '../../../prove/sequential/starts.ts';
import { isChecker } from '../../../verilog/code/marks.ts';
import { identifier } from '../../../verilog/identifiers.ts';
import type { Signal, Storage } from '../../../verilog/rtl/flat.ts';
import type { Declared, ModuleInUnit } from '../../../verilog/rtl/outline.ts';

type Share = 'all' | 'some' | 'none';

/** What elaboration says of one declared register or array, over all its instances. */
export interface Facts {
  readonly owner: ModuleInUnit;
  readonly declared: Declared;
  readonly bits: readonly { readonly node: number; readonly storage: Storage; readonly signal: Signal }[];
  /** The register in each instance, or each word of the array in each. */
  readonly signals: readonly Signal[];
  readonly widths: readonly number[];
  /** The least and the greatest index of an array. */
  readonly words?: readonly [number, number];
  /** Each bit has an initial value, or gets one from a reset of the top. */
  readonly hasStart: boolean;
  readonly initialised: Share;
  readonly resetAsynchronously: Share;
  readonly hasDerivedClock: boolean;
  /** Two bits of a word always take the same value, as in a sign extension. */
  readonly hasEqualBits: boolean;
  /** A port of its module that carries a reset of the top. */
  readonly reset?: Level;
}

/** Without the registers of checkers. */
export function factsOf(design: MachineDesign): Facts[] {
  const { netlist, rtl } = design;
  const start = afterReset(new Product([netlist]), [[]]);
  const aig = new Aig();
  const cycle = new Cycle(aig, netlist, () => aig.input());
  const [stored, signals] = [new Map<Declared, number[]>(), new Map<Declared, Signal[]>()];
  rtl.storage.forEach(({ name }, at) => name?.signal.declared && listed(stored, name.signal.declared).push(at));
  for (const signal of rtl.signals)
    if (signal.declared && stored.has(signal.declared)) listed(signals, signal.declared).push(signal);
  return [...stored].flatMap(([declared, indices]): Facts[] => {
    const bits = indices.map((at) => ({
      node: netlist.flipFlops[at].node,
      storage: rtl.storage[at],
      signal: rtl.storage[at].name?.signal as Signal,
    }));
    const [{ signal: first }] = bits;
    const own = signals.get(declared) ?? [];
    if (!first.owner || isChecker(first.owner)) return [];
    const shareOf = (test: (storage: Storage) => boolean): Share =>
      bits.every(({ storage }) => test(storage)) ? 'all' : bits.some(({ storage }) => test(storage)) ? 'some' : 'none';
    const words = own
      .flatMap(({ word }) => (declared.dimensions && word !== undefined ? [word] : []))
      .sort((a, b) => a - b);
    const taken = new Map<Signal, number[]>();
    bits.forEach(({ signal }, at) => listed(taken, signal).push(cycle.at(netlist.flipFlops[indices[at]].next)));
    const widthOf = ({ instance, local, bits: { length } }: Signal): number =>
      // A packed array comes in words too.
      declared.dimensions
        ? length
        : length * own.filter((other) => other.instance === instance && stemOf(other.local) === stemOf(local)).length;
    return [
      {
        owner: first.owner,
        declared,
        bits,
        signals: own,
        widths: [...new Set(own.map(widthOf))],
        words: words.length > 0 ? [words[0], words[words.length - 1]] : undefined,
        hasStart: indices.every((at) => start[at] !== undefined),
        initialised: shareOf(({ init }) => init !== undefined),
        resetAsynchronously: shareOf(({ overrides }) => overrides.length > 0),
        hasDerivedClock: bits.some(({ node }) => rtl.derivedClocks.has(node)),
        hasEqualBits: [...taken.values()].some((literals) => new Set(literals).size < literals.length),
        reset: declared.dimensions && resetPortOf(design, first),
      },
    ];
  });
}

/** The name of a signal without the index of its word. */
export function stemOf(name: string): string {
  return name.replace(/\[-?\d+\]$/, '');
}

function resetPortOf({ netlist, rtl }: MachineDesign, { instance, owner }: Signal): Level | undefined {
  const resets = resetLevels(netlist);
  for (const { instance: own, local, bits } of rtl.signals) {
    const node =
      own === instance && bits.length === 1 && owner?.syntax.ports.includes(local) ? rtl.nodeOf(bits[0]) : -1;
    const high = node < 0 ? undefined : beforeInverters(netlist, { input: node, level: 1 });
    const reset = resets.find(({ input }) => input === high?.input);
    if (reset) return { net: identifier(local), level: reset.level === high?.level ? 1 : 0 };
  }
  return undefined;
}
