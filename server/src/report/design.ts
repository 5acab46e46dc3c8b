import { areaOf } from '../netlist/measures.ts';
import { type Netlist, sitesOf, spanOf } from '../netlist/netlist.ts';
import { locate, type Location, type Source } from '../netlist/source.ts';
import type { SymbolTable } from '../netlist/symbols.ts';
import type { DesignReading } from '../verilog/read-design.ts';
import type { StuckLine } from '../analysis/testability/testability.ts';
import { count, grouped } from './wording.ts';

export const JSON_SCHEMA = 1;

/** A netlist, and the texts that its spans point into. */
export interface Design {
  readonly netlist: Netlist;
  readonly sources: readonly Source[];
  readonly symbols: SymbolTable;
  /** Where the netlist is simpler than the text. */
  readonly simplifications: readonly string[];
}

export function designOf({ netlist, sources, symbols, problems }: Omit<DesignReading, 'rtl'>): Design | undefined {
  const simplifications = problems
    .filter(({ code }) => code === 'simplified')
    .map(({ message, span }) => `${message} (${describeLocation(locate(sources[span.file], span.start))})`);
  return netlist && { netlist, sources, symbols, simplifications };
}

export interface DesignSummary {
  readonly top: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly gates: number;
  readonly flipFlops: number;
  readonly area: number;
}

export function summarise(netlist: Netlist): DesignSummary {
  const { name, inputs, outputs, flipFlops } = netlist;
  return {
    top: name,
    inputs: inputs.length,
    outputs: outputs.length,
    gates: sitesOf(netlist).length - flipFlops.length,
    flipFlops: flipFlops.length,
    area: areaOf(netlist),
  };
}

export function describeDesign(netlist: Netlist): string {
  const { top, inputs, outputs, gates, flipFlops, area } = summarise(netlist);
  const counts = [
    count(inputs, 'input'),
    count(outputs, 'output'),
    count(gates, 'gate'),
    count(flipFlops, 'flip-flop'),
    netlist.cells ? `area ${grouped(Math.round(area))} in the library's unit` : count(area, 'transistor'),
  ];
  return `${top}: ${counts.join(', ')}`;
}

export function locationOf({ netlist, sources }: Pick<Design, 'netlist' | 'sources'>, node: number): Location {
  const { file, start } = spanOf(netlist, node);
  return locate(sources[file], start);
}

export function describeLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

export function describeStuckLine({ names, fanins, faninStart }: Netlist, { node, pin, value }: StuckLine): string {
  const line =
    pin === undefined ? `'${names[node]}'` : `the pin '${names[fanins[faninStart[node] + pin]]}' of '${names[node]}'`;
  return `${line} stuck at ${value}`;
}
