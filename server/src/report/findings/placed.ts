import { createHash } from 'node:crypto';
import { stemOf } from '../../netlist/names.ts';
import { locate, type Location, type Source } from '../../netlist/source.ts';
import { CODES, type CodeRecord, type Finding } from './codes.ts';

export const OVER_LIMIT = 'share-over-limit';

/** The editor's codes, and one that only `--fail-above` brings. */
export const RULES = {
  ...CODES,
  [OVER_LIMIT]: {
    severity: 'error',
    title: "A site's share of the failure rate is over the limit",
    help: 'Harden it, raise --fail-above, or accept it in the baseline.',
  } satisfies CodeRecord,
} as const;

export type RuleCode = keyof typeof RULES;

const MOST_SUBJECT_CHARACTERS = 120;
const FINGERPRINT_DIGITS = 16;

/** A finding that no longer needs the texts, and that can be told again in a later run. */
export interface Placed {
  readonly code: RuleCode;
  readonly message: string;
  readonly start: Location;
  readonly end: Location;
  readonly subject: string;
  readonly fingerprint: string;
  /** Present if there is a baseline. */
  readonly baseline?: { readonly isNew: boolean; readonly reason?: string };
}

/**
 * In the order of the text. No line, folder or figure goes into a fingerprint. Findings that would share one are
 * numbered, so that one more of a kind is new.
 */
export function placed(findings: readonly Finding<RuleCode>[], sources: readonly Source[]): Placed[] {
  const seen = new Map<string, number>();
  return findings
    .toSorted((a, b) => a.span.file - b.span.file || a.span.start - b.span.start)
    .map(({ code, message, span, subject: name }) => {
      const source = sources[span.file];
      const subject = name ?? markedText(source.text.slice(span.start, span.end));
      const hash = hashOf(code, source.path, subject);
      const nth = (seen.get(hash) ?? 0) + 1;
      seen.set(hash, nth);
      const [start, end] = [locate(source, span.start), locate(source, span.end)];
      return { code, message, start, end, subject, fingerprint: `${hash}:${nth}` };
    });
}

/** A refusal that has a place, as the editor shows it. */
export function placedRefusal(message: string, at: Location): Placed {
  const code = 'project';
  return { code, message, start: at, end: at, subject: '', fingerprint: `${hashOf(code, at.file, '')}:1` };
}

/** Its first line, without what a formatter would change. */
function markedText(text: string): string {
  const [line] = text.split(/[\r\n]|\/\/|\/\*/, 1);
  return line.replace(/\s+/g, '').slice(0, MOST_SUBJECT_CHARACTERS);
}

/** Baselines hold these hashes, so they must never change. */
function hashOf(code: RuleCode, file: string, subject: string): string {
  const parts = JSON.stringify([code, stemOf(file).normalize().toLowerCase(), subject]);
  return createHash('sha256').update(parts).digest('hex').slice(0, FINGERPRINT_DIGITS);
}
