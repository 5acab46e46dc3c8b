import { sum } from '../analysis/intervals.ts';
import { listed } from '../engines/lists.ts';
import { quoted } from '../formats/words.ts';
import { spanOf } from '../netlist/netlist.ts';
import type { Span } from '../netlist/source.ts';
import type { Failure } from '../prove/verify/failures.ts';
import type { Status, Verification } from '../prove/verify/verify.ts';
import type { Design } from './design.ts';
import { describeFailure, describeFault, failureVcd, verificationLines } from './verification.ts';
import { count, grouped } from './wording.ts';

/** A design with no protection fails everywhere, and a few places say so as well as all. */
const MOST_PLACES = 10;

/** A failing run, at the place in the text that it blames. */
export interface Refutation {
  readonly file: string;
  readonly span: Span;
  readonly message: string;
  /** Of the site that is struck. */
  readonly name: string;
  readonly vcd: string;
}

/** A verification as an editor shows it. */
export interface ProofReport {
  readonly verdict: Status;
  /** For a code lens. */
  readonly brief: string;
  readonly lines: readonly string[];
  readonly refutations: readonly Refutation[];
  readonly seconds: number;
}

export function proofReport(design: Design, verification: Verification, seconds: number): ProofReport {
  const { verdict, cones } = verification;
  const lines = verificationLines(design, verification).filter((line) => !line.startsWith('--traces'));
  return {
    verdict,
    brief: `${verdict[0].toUpperCase()}${verdict.slice(1)}: ${outcomeOf(verification)}`,
    lines: [...lines, `Cones: ${grouped(cones.proved)} proved, ${grouped(cones.reused)} reused from other proofs.`],
    refutations: refutationsOf(design, verification),
    seconds,
  };
}

function outcomeOf(verification: Verification): string {
  const { verdict, subject, latency, sites, vulnerable, undecided, noFalseAlarm, singleUpset, recovery } = verification;
  const alarm = subject.alarm && quoted(subject.alarm.name);
  const ofSites = ({ length }: readonly unknown[]): string => `${grouped(length)} of ${count(sites.length, 'site')}`;
  if (noFalseAlarm?.status === 'refuted') return `${alarm} rises with no fault`;
  if (verdict === 'refuted')
    return `a ${describeFault(verification)} at ${ofSites(vulnerable)}${undecided.length > 0 ? ' or more' : ''} makes an output wrong${alarm ? ` without ${alarm}` : ''}`;
  const open = [singleUpset, noFalseAlarm].find((answer) => answer?.status === 'undecided');
  if (open) return `${open.reason}${undecided.length > 0 ? `; ${ofSites(undecided)} not settled` : ''}`;
  const caught = alarm ? ` or raises ${alarm}${latency > 0 ? ` within ${count(latency, 'cycle')}` : ''}` : '';
  const spared = sum(verification.leftOut.map(({ nodes }) => nodes.length));
  const lasting = recovery?.status === 'refuted' && !alarm ? ', but its error can stay' : '';
  const heals = recovery?.status === 'proved' ? `, and gone in ${count(recovery.cycles, 'cycle')}` : lasting;
  return `every ${describeFault(verification)} is masked${caught}${heals}${spared > 0 ? `; ${count(spared, 'gate')} of voters left out` : ''}`;
}

/** One for each place, which may stand for many bits and instances. */
export function refutationsOf(
  { netlist, sources }: Design,
  verification: Verification,
  most = MOST_PLACES,
): Refutation[] {
  const byPlace = new Map<string, Failure[]>();
  for (const found of verification.failures) {
    // The voter of three ports that stand for one is not in the text.
    const failure = found.suspect < netlist.size ? found : { ...found, suspect: found.site };
    const { file, start } = spanOf(netlist, failure.suspect);
    listed(byPlace, `${file} ${start}`).push(failure);
  }
  return [...byPlace.values()].slice(0, most).map(([failure, ...others]) => {
    const span = spanOf(netlist, failure.suspect);
    const sentences = [
      ...(failure.suspect === failure.site ? [] : ['This voter lets an error through.']),
      describeFailure(verification, failure).replace(/(?<='\.) (?=[A-Z])/g, '\n'),
      ...(others.length > 0 ? [`Runs were found for ${count(others.length, 'more site')} here.`] : []),
    ];
    return {
      file: sources[span.file].path,
      span,
      message: sentences.join('\n'),
      name: failure.run.flips.length > 0 ? netlist.names[failure.site] : failure.kind,
      vcd: failureVcd(verification, failure),
    };
  });
}
