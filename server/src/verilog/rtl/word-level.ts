import { quoted } from '../../formats/words.ts';
import { locate, type Source } from '../../netlist/source.ts';
import type { Net, Word, WordLevel } from '../../netlist/word-level.ts';
import type { FlatOperator } from './flat.ts';
import { type Bits, UNUSED } from './logic.ts';
import type { RtlOrigin } from './read-rtl.ts';

const CHARACTERS_SHOWN = 40;

/** The operators and selections of a design. `moved` leads on to a netlist that was made from the one read. */
export function wordLevelOf(
  { operators, selections, netOf }: RtlOrigin,
  sources: readonly Source[],
  moved: (node: number) => number | undefined = (node) => node,
): WordLevel {
  const net = (wire: number): Net | undefined => {
    const own = wire === UNUSED ? undefined : netOf(wire);
    if (own === undefined || own < 0) return own;
    const node = moved(own >> 1);
    return node === undefined ? undefined : 2 * node + (own & 1);
  };
  const word = (bits: Bits): Word => bits.map(net);
  return {
    operators: operators.map((operator) => ({
      symbol: operator.symbol,
      left: word(operator.left),
      right: word(operator.right),
      result: word(operator.result),
      title: titleOf(operator, sources),
    })),
    selections: selections.map(({ result, selects, arms, otherwise }) => {
      const live = word(selects);
      const taken = live.flatMap((select, at) =>
        select === undefined ? [] : [{ when: [select], word: word(arms[at]) }],
      );
      return {
        result: word(result),
        arms: [...taken, { when: taken.map(({ when }) => when[0] ^ 1), word: word(otherwise) }],
      };
    }),
  };
}

function titleOf({ span, symbol }: FlatOperator, sources: readonly Source[]): string | undefined {
  if (!span) return undefined;
  const text = sources[span.file].text.slice(span.start, span.end).replace(/\s+/g, ' ').trim();
  if (!text.replace(/[+-]:/g, '').includes(symbol) && !text.includes('`')) return undefined;
  const { file, line, column } = locate(sources[span.file], span.start);
  const shown = text.length > CHARACTERS_SHOWN ? `${text.slice(0, CHARACTERS_SHOWN - 3)}...` : text;
  return `${quoted(shown)} (${file}:${line}:${column})`;
}
