import { distance } from 'fastest-levenshtein';
import { quoted } from './words.ts';

const MOST_LISTED = 12;
const LETTERS_PER_SLIP = 3;

/** The end of a message about a name that is not among `known`: the one that was likely meant, if any is close. */
export function suggestion(given: string, known: Iterable<string>): string {
  const wanted = given.toLowerCase();
  let best: string | undefined;
  let least = Math.ceil(wanted.length / LETTERS_PER_SLIP) + 1;
  for (const name of known) {
    // The user may leave out the path and the index.
    const bus = name.replace(/(\[-?\d+\])+$/, '');
    const forms = [bus, bus.slice(bus.lastIndexOf('.') + 1)];
    const slips = Math.min(...forms.map((form) => distance(wanted, form.toLowerCase())));
    if (slips < least && slips < wanted.length && bus !== given) [best, least] = [bus, slips];
  }
  return best === undefined ? '' : `; did you mean ${quoted(best)}?`;
}

/** As many names as a message can hold. */
export function firstFew(names: readonly string[], most = MOST_LISTED): string {
  const others = names.length - most;
  return `${names.slice(0, most).join(', ') || 'none'}${others > 0 ? ` and ${others.toLocaleString('en-US')} more` : ''}`;
}
