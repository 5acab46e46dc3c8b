import { type Node, type ParseError, parseTree, visit } from 'jsonc-parser';
import { Refusal } from '../netlist/problem.ts';
import { locate, type Source } from '../netlist/source.ts';

/** None of our formats comes near it, and the parser recurses. */
const DEEPEST = 50;
const OPTIONS = { allowTrailingComma: true };

/** JSON with comments, with the place of each value. */
export function jsonTree(source: Source, errors: ParseError[]): Node | undefined {
  const text = source.text.replaceAll('\u00A0', ' ');
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > DEEPEST) throw new Refusal(`this JSON is nested more than ${DEEPEST} deep`, locate(source, offset));
  };
  const leave = (): void => void depth--;
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave }, OPTIONS);
  return parseTree(text, errors, OPTIONS);
}
