import { type Series, traceSeries } from '../harden/curve.ts';
import { type HardenRequest, prepare } from '../harden/prepare.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../harden/registry.ts';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import type { Construction } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { readDesign } from '../verilog/read-design.ts';
import { readRoot, type RootRequest } from './design-root.ts';
import { diskAccess } from './files.ts';
import type { Job } from './threads/job.ts';

/** A design that has been read once, with the texts that were found then, by absolute path. */
export interface KnownDesign extends Pick<ReadDesign, 'request' | 'conditions'> {
  readonly texts: ReadonlyMap<string, string>;
}

export interface TrialInput extends HardenRequest {
  readonly design: RootRequest | KnownDesign;
  readonly scheme: string;
  /** Build for the goal in `values`, and not the whole curve. */
  readonly isFocused?: boolean;
}

/** The points so far, and the one that has just joined them. */
export interface TrialNews {
  readonly series: Series;
  readonly index: number;
  readonly built: Construction;
}

/** The syntax of a design does not cross threads. A thread serves one exploration, so it reads once. */
let reading: Promise<ReadDesign> | undefined;

export const trialJob: Job<TrialInput, Series, TrialNews> = {
  name: 'trial',
  async run({ design, scheme: name, isFocused, ...request }, work, tell) {
    const read = await (reading ??= 'root' in design ? readRoot(design) : readKnown(design));
    if (!read.reading.netlist) throw new Refusal('the design has errors');
    const scheme = { ...schemeNamed(name, DESIGN_SCHEMES), ...(isFocused && { hasCurve: false }) };
    const prepared = await prepare(read.reading.netlist, scheme, request, work, read);
    return (await traceSeries(prepared, (series, index, built) => tell({ series, index, built }))).curve;
  },
};

async function readKnown({ request, conditions, texts }: KnownDesign): Promise<ReadDesign> {
  const access = diskAccess(request.limits, texts);
  return { reading: await readDesign(request, access), request, access, conditions };
}
