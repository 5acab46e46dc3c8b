import { wordSet } from '../../formats/words.ts';
import type { Range } from '../preprocess/mapped-text.ts';
import { afterLabel, closing, isName, nextOf, splitAt, statementEnd, type Tokens } from './tokens.ts';

/** From its label to the end of its action block. */
export interface Statement extends Range {
  readonly keyword: string;
  readonly label?: string;
  readonly isConcurrent: boolean;
  readonly body: Tokens;
}

/** A named property or sequence. */
export interface Declaration extends Range {
  readonly name: string;
  readonly formals: readonly Tokens[];
  readonly body: Tokens;
}

export interface Clocking extends Range {
  readonly name?: string;
  readonly isDefault: boolean;
  /** Absent where another block is only named as the default. */
  readonly event?: Tokens;
}

/** All that one file has of the assertion language. */
export interface Statements {
  readonly assertions: Statement[];
  readonly declarations: Declaration[];
  readonly clockings: Clocking[];
  readonly disables: (Range & { readonly condition: Tokens })[];
  /** Functions and tasks. */
  readonly routines: Range[];
}

const KEYWORDS = wordSet('assert assume restrict cover');
const BEFORE_A_LABEL = wordSet('; ) : begin end else endcase endproperty endsequence endclocking generate endgenerate');

export function statementsIn(tokens: Tokens): Statements {
  const found: Statements = { assertions: [], declarations: [], clockings: [], disables: [], routines: [] };
  const word = (at: number): string => tokens[at]?.text ?? '';
  const range = (first: number, last: number): Range => ({ start: tokens[first].start, end: tokens[last].end });
  const inside = (open: number): Tokens => tokens.slice(open + 1, closing(tokens, open));
  const cases: boolean[] = [];
  let routine = 0;
  for (let at = 0; at < tokens.length; at++) {
    const text = word(at);
    // Verilog-2001 may use these words as names, so each must stand in its own company.
    if (KEYWORDS.has(text) && word(at - 1) !== '.' && word(at - 1) !== 'task') {
      const isConcurrent = word(at + 1) === 'property' || word(at + 1) === 'sequence';
      const open = at + 1 + (isConcurrent || word(at + 1) === 'final' ? 1 : word(at + 1) === '#' ? 2 : 0);
      if (word(open) !== '(') continue;
      const hasLabel = word(at - 1) === ':' && isName(tokens[at - 2]) && !isOtherColon(tokens, at - 1, cases.at(-1));
      const last = actionEnd(tokens, closing(tokens, open) + 1);
      const label = hasLabel ? word(at - 2).replace(/^\\/, '') : undefined;
      found.assertions.push({
        ...range(hasLabel ? at - 2 : at, last),
        keyword: text,
        label,
        isConcurrent,
        body: inside(open),
      });
      at = last;
    } else if ((text === 'property' || text === 'sequence') && isName(tokens.at(at + 1))) {
      const end = nextOf(tokens, at, `end${text}`);
      if (word(end) !== `end${text}`) continue;
      const formals = word(at + 2) === '(' && word(at + 3) !== ')' ? splitAt(inside(at + 2), ',') : [];
      const body = tokens.slice(nextOf(tokens, at, ';') + 1, word(end - 1) === ';' ? end - 1 : end);
      found.declarations.push({ ...range(at, afterLabel(tokens, end)), name: word(at + 1), formals, body });
      at = end;
    } else if (text === 'default' && word(at + 1) === 'disable') {
      const end = nextOf(tokens, at, ';');
      found.disables.push({ ...range(at, end), condition: tokens.slice(at + 3, end) });
      at = end;
    } else if (text === 'clocking') {
      const isDefault = word(at - 1) === 'default';
      const first = isDefault || word(at - 1) === 'global' ? at - 1 : at;
      const name = word(at + 1) === '@' ? undefined : word(at + 1);
      const sign = name === undefined ? at + 1 : at + 2;
      if (word(sign) !== '@' && !isDefault) continue;
      const event = word(sign) === '@' ? inside(sign + 1) : undefined;
      const last = event ? afterLabel(tokens, nextOf(tokens, at, 'endclocking')) : nextOf(tokens, at, ';');
      found.clockings.push({ ...range(first, last), name, isDefault, event });
    } else if (text === 'function' || text === 'task') routine = at;
    else if (text === 'endfunction' || text === 'endtask') found.routines.push(range(routine, at));
    else if (/^case[xz]?$/.test(text)) cases.push(true);
    else if (text === 'begin') cases.push(false);
    else if (text === 'end' || text === 'endcase') cases.pop();
  }
  return found;
}

/** `IDLE: assert` in a `case` has an arm before it, and no label. */
function isOtherColon(tokens: Tokens, colon: number, isInCase = false): boolean {
  const before = tokens[colon - 2]?.text ?? '';
  return isInCase ? before !== ':' : !BEFORE_A_LABEL.has(before) && !/^[\w\\]/.test(before);
}

function actionEnd(tokens: Tokens, from: number): number {
  const word = tokens.at(from)?.text;
  if (word === ';' || word === undefined) return Math.min(from, tokens.length - 1);
  const passed = word === 'else' ? from - 1 : statementEnd(tokens, from);
  return tokens.at(passed + 1)?.text === 'else' ? statementEnd(tokens, passed + 2) : passed;
}
