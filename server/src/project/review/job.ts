import path from 'node:path';
import { Refusal } from '../../netlist/problem.ts';
import { designOf } from '../../report/design.ts';
import { readRoot, type RootRequest } from '../design-root.ts';
import type { Job } from '../threads/job.ts';
import { gatherReview, type ReviewFormat, reviewText } from './gather.ts';
import type { ReviewOptions } from './request.ts';

export interface ReviewInput {
  readonly design: RootRequest;
  readonly options: ReviewOptions;
  readonly format: ReviewFormat;
  readonly threads: number;
}

export interface WrittenReview {
  readonly text: string;
  /** What was left out or cut short. */
  readonly gaps: readonly string[];
}

/** Paths are shown from the design's folder, so that a report does not tell where its author keeps it. */
export const reviewJob: Job<ReviewInput, WrittenReview> = {
  name: 'review',
  async run({ design: root, options, format, threads }, work) {
    work.step('Reading');
    const { reading, request, conditions = {} } = await readRoot({ ...root, seed: options.seed });
    const show = (file: string): string => path.relative(path.dirname(root.root.path), file).split(path.sep).join('/');
    const design = designOf({
      ...reading,
      sources: reading.sources.map((source) => ({ ...source, path: show(source.path) })),
    });
    if (!design) throw new Refusal('the design has errors');
    if (design.netlist.outputs.length === 0) throw new Refusal('the design has no outputs');
    const { workload } = conditions;
    const shown = {
      ...conditions,
      workload: workload && { ...workload, summary: { ...workload.summary, file: show(workload.summary.file) } },
    };
    const review = await gatherReview({ design, reading, request, conditions: shown, show }, options, [format], {
      work,
      threads,
    });
    return { text: reviewText(review, format), gaps: review.gaps.map(({ what }) => what) };
  },
};
