import type { Problem } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';

const NAMES_SHOWN = 3;

/** Where the model of one cycle, with two values, is simpler than the hardware. */
const MESSAGES = {
  latch: 'a latch is open or closed for a whole cycle',
  derivedClock: 'a gated or divided clock is taken as an enable, and its data as it was before the edge',
  derivedReset:
    'an asynchronous load, a set with a reset, or a reset from logic is taken as gates around the flip-flop',
  memoryClocks: 'a memory that is written on several clocks is taken to have the first alone',
  triState: "'z' reads as 0, and drivers that clash give their OR",
  inout: 'an inout port is an input, and the outputs NAME$out and NAME$enable',
  blackBox: 'a black box has random outputs, and a wrong value at its inputs counts as a failure',
  largeMemory: 'a memory over --max-memory-bits is a black box, and its bits are no sites',
  undriven: 'a net that nothing drives is read as 0',
  unknown: "an assigned 'x' is read as 0",
  freeUnknown: "an assigned 'x' may have any value in each cycle, the same with and without the upset",
  fullCase:
    'a case that is marked as full is taken at its word, as in synthesis: with no arm taken, its values are arbitrary',
} as const;

export type NoteKind = keyof typeof MESSAGES;

/** Does a simplification say that some storage is not in the netlist? */
export function hidesStorage(simplification: string): boolean {
  return simplification.startsWith(MESSAGES.largeMemory);
}

export function hasLatches(simplification: string): boolean {
  return simplification.startsWith(MESSAGES.latch);
}

/** One note of each kind, at its first place, with the first few names that it applies to. */
export class Notes {
  private readonly found = new Map<NoteKind, { span: Span; names: Set<string> }>();

  add(kind: NoteKind, span: Span, name?: string): void {
    const note = this.found.get(kind) ?? { span, names: new Set() };
    this.found.set(kind, note);
    if (name !== undefined) note.names.add(name);
  }

  places(): Map<NoteKind, Span> {
    return new Map(Array.from(this.found, ([kind, { span }]) => [kind, span]));
  }

  problems(): Problem[] {
    return Array.from(this.found, ([kind, { span, names }]) => {
      const shown = [...names].slice(0, NAMES_SHOWN).map((name) => `'${name}'`);
      const more = names.size > NAMES_SHOWN ? ` and ${names.size - NAMES_SHOWN} more` : '';
      const message = MESSAGES[kind] + (names.size > 0 ? `: ${shown.join(', ')}${more}` : '');
      return { code: kind === 'undriven' ? 'assumption' : 'simplified', message, span };
    });
  }
}
