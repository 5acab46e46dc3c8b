import type { MergedCopies, Obstacle } from '../../analysis/merging/merged-copies.ts';
import { quoted } from '../../formats/words.ts';
import { grouped } from '../wording.ts';

export const MERGED_COPIES = 'merged-copies';

const MOST_NAMED = 4;
const OWN_MODULE = "put each copy in a module with 'keep_hierarchy'";

export const ADVICE: Record<Obstacle, string> = {
  memory: `a memory that becomes flip-flops cannot be kept, so ${OWN_MODULE}`,
  'memory-block': "a block that writes a memory cannot be kept, so move the copies to an 'always' block of their own",
  latch: `a latch cannot be kept, so ${OWN_MODULE}`,
  'top-bits': 'equal top bits are merged even where they are kept, so give each copy a register of its own',
  logic: `'keep' on a net does not stop that, so ${OWN_MODULE}`,
};

export function namesOf({ names }: MergedCopies): string {
  const shown = names.slice(0, MOST_NAMED).map(quoted);
  const last = names.length > MOST_NAMED ? `${grouped(names.length - MOST_NAMED)} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : `${last}`;
}

export function describeMerged(copies: MergedCopies): string {
  const { kind, names, hasFlipFlops, obstacle } = copies;
  const subject =
    kind === 'registers'
      ? `the copies ${names.length > 1 ? '' : 'in '}${namesOf(copies)}`
      : `the equal ${hasFlipFlops ? 'flip-flops' : 'gates'} of ${namesOf(copies)}`;
  const harm = `synthesis will merge ${subject}, and one fault will then strike them all`;
  return `${harm}; ${obstacle ? ADVICE[obstacle] : 'add keep rules'}`;
}
