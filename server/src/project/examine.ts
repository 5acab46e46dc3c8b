import type { Analysis } from '../analysis/analyze.ts';
import { boundProbabilities } from '../analysis/bounds/bounds.ts';
import type { SamplingOptions } from '../analysis/sampling.ts';
import type { Work } from '../engines/work.ts';
import { mayHaveCopies, mergedCopiesIn } from '../harden/keep-copies.ts';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import type { Design } from '../report/design.ts';
import type { Finding } from '../report/findings/codes.ts';
import { adviceOn } from '../report/findings/findings.ts';
import { testabilityJob } from './editor-jobs.ts';

/** All that the editor would advise once it has finished. What `analysis` lacks is worked out with the editor's effort. */
export async function examine(
  read: ReadDesign & { readonly design: Design },
  analysis: Analysis,
  sampling: SamplingOptions,
  work: Work,
): Promise<Finding[]> {
  const { netlist, symbols } = read.design;
  const isRtl = read.reading.rtl !== undefined;
  const mergedCopies = isRtl || mayHaveCopies(netlist, symbols) ? await mergedCopiesIn(read, work) : [];
  const bounds = analysis.bounds ?? boundProbabilities(netlist, { workload: sampling.workload }, work);
  const testability =
    analysis.testability ??
    (isRtl ? undefined : await testabilityJob.run({ graph: netlist, sampling }, work, () => undefined));
  return adviceOn({
    netlist,
    analysis: { ...analysis, bounds, testability },
    isRtl,
    isRefined: true,
    machines: analysis.machines,
    mergedCopies,
  });
}
