import type { WriteOptions } from '../formats/written.ts';
import type { NodeMap } from '../netlist/builder.ts';
import { DEFAULT_LIMITS } from '../netlist/limits.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { isWarning } from '../netlist/problem.ts';
import { proveClaims } from '../prove/prove.ts';
import type { Verdict } from '../prove/verdict.ts';
import { type OutputLanguage, readNetlist, WRITERS } from '../verilog/languages.ts';
import type { Construction } from './scheme.ts';

/** A text, and the design that a reader finds in it. Proofs and figures are of this design, not of what was meant. */
export interface Emitted {
  readonly text: string;
  readonly netlist: Netlist;
  /** From the nodes that were written to those that were read. */
  readonly moved: NodeMap;
  /** As in `Written`. */
  readonly topNets?: readonly string[];
}

/** A hardened design as it will be delivered. */
export interface Delivery extends Emitted {
  /** In the design that was read. */
  readonly voters: ReadonlySet<number>;
  readonly notes: readonly string[];
}

export function emitGates(built: Construction, language: OutputLanguage, header: readonly string[]): Delivery {
  const hasAlarm = built.claims.detection !== undefined;
  const emitted = emitAndReadBack(built.netlist, language, { header, partition: built.partition, hasAlarm });
  return { ...emitted, voters: new Set(Array.from(built.voters, emitted.moved)), notes: [] };
}

export function emitAndReadBack(netlist: Netlist, language: OutputLanguage, options: WriteOptions): Emitted {
  const { text, names, topNets } = WRITERS[language].write(netlist, options);
  const limits = { ...DEFAULT_LIMITS, maxGates: Infinity };
  const reading = readNetlist([{ path: `${netlist.name}.${language}`, text }], { language, limits });
  if (!reading.netlist)
    throw new Error(
      `the emitted text does not read back: ${reading.problems.find((problem) => !isWarning(problem))?.message}`,
    );
  const nodeNamed = new Map(reading.netlist.names.map((name, node) => [name, node]));
  const moved = (node: number): number => {
    const found = nodeNamed.get(names[node]);
    if (found === undefined) throw new Error(`the emitted text lacks the net '${names[node]}'`);
    return found;
  };
  return { text, netlist: reading.netlist, moved, topNets };
}

export interface Conversion extends Emitted {
  readonly verdict: Verdict;
  /** What the language cannot say about the design. */
  readonly losses: readonly string[];
  /** The node that was read for one of the given design, if the language kept it. */
  readonly nodeFor: (node: number) => number | undefined;
}

/** Writes a design in a language, and proves that the text has its function. */
export async function convert(
  netlist: Netlist,
  language: OutputLanguage,
  header: readonly string[],
): Promise<Conversion> {
  const writer = WRITERS[language];
  const original = writer.fitFlipFlops(netlist);
  const fitted = writer.fitGates(original);
  const emitted = emitAndReadBack(fitted, language, { header });
  const claims = { flipFlops: fitted.flipFlops.map(({ node }) => emitted.moved(node)), votes: [] };
  const byName = new Map(fitted.names.map((name, node) => [name, node]));
  const nodeFor = (node: number): number | undefined => {
    const namesake = byName.get(netlist.names[node]);
    return namesake === undefined ? undefined : emitted.moved(namesake);
  };
  return {
    ...emitted,
    nodeFor,
    verdict: await proveClaims({ original, design: emitted.netlist, claims }),
    losses: writer.losses(netlist),
  };
}
