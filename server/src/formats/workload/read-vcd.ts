import { Refusal } from '../../netlist/problem.ts';
import type { Trace } from '../../netlist/workload.ts';
import { quoted } from '../words.ts';
import type { Target } from './target.ts';
import { TraceBuilder, type TraceOptions } from './trace-builder.ts';
import { ChangeReader, Codes, type Tap } from './vcd-changes.ts';
import { readHeader } from './vcd-header.ts';
import { type DumpedOutputs, Sampler } from './vcd-sampler.ts';
import { type ByteSource, Scanner } from './vcd-scanner.ts';
import { matchScope, wantedNames, type Wire } from './vcd-scope.ts';

export interface VcdOptions extends TraceOptions {
  readonly scope?: string;
}

export interface VcdReading {
  readonly trace: Trace;
  /** For its first cycles. */
  readonly outputs: readonly DumpedOutputs[];
}

/** Streams a value change dump, and keeps the design's inputs in each cycle. */
export function readVcd(file: string, source: ByteSource, target: Target, options: VcdOptions): VcdReading {
  const scanner = new Scanner(file, source);
  const codes = new Codes();
  const scopes = readHeader(scanner, wantedNames(target), (code) => codes.declare(code));
  const { scope, inputs, outputs, clock } = matchScope(file, scopes, target, options.scope);

  const builder = new TraceBuilder(target, options);
  const sampler = new Sampler(target, builder, clock !== undefined);
  const watched = new Map<string, { width: number; taps: Tap[] }>();
  const watch = ({ code, bit, width }: Wire, column: number): void => {
    if (!watched.has(code)) watched.set(code, { width, taps: [] });
    watched.get(code)?.taps.push([bit, column]);
  };
  inputs.forEach(watch);
  outputs.forEach((wire, output) => watch(wire, sampler.firstOutput + output));
  if (clock) watch(clock, sampler.clockColumn);
  for (const [code, { width, taps }] of watched) codes.watch(code, width, taps);
  const changes = new ChangeReader(scanner, codes, sampler);
  changes.read(() => builder.isDone);

  if (builder.cycles === 0)
    throw new Refusal(
      `${file} has no ${clock ? 'clock edge' : 'value for any input'} in the scope ${quoted(scope.path)}`,
    );
  const { firstTime = 0 } = changes;
  const notes = target.isSequential
    ? [
        ...(firstTime > 0
          ? [`the dump starts at time ${firstTime}, and the design is taken to be in its start state then`]
          : []),
        ...(sampler.gaps > 0
          ? ['the cycles after $dumpoff are missing, so from there on the state may not be that of the simulation']
          : []),
      ]
    : [];
  const { trace, firstRow } = builder.finish({ file, format: 'vcd', scope: scope.path, notes });
  return {
    trace,
    // Outputs tell nothing if some inputs are not those that made them.
    outputs: (trace.isExact ? sampler.outputs : []).map((dumped) => ({ ...dumped, row: firstRow + dumped.row })),
  };
}
