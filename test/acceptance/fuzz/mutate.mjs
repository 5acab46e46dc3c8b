// Damages a file at random, by bytes and by tokens.
const MOST_CHARACTERS = 200_000;
const TOKEN = /\s+|[\w$]+|[^]/g;
const NUMBERS =
  '0 1 2 -1 31 32 33 64 255 1000 65536 1000000000 2147483647 4294967296 99999999999999999999 1e999 0.5 1e-320 NaN'.split(
    ' ',
  );
const ODD_WORDS = [
  '__proto__',
  'constructor',
  'toString',
  'null',
  '\u00e9',
  '\u{1F600}',
  '\uFEFF',
  '\0',
  '\r',
  '\\\n',
  '/*',
  '*/',
  '//',
  '""',
  ...'()[]{}"\'`\\#$;,:.=-',
];

/** Each takes the pieces of a text, and changes them in place. */
const TOKEN_EDITS = [
  (tokens, { at, upTo }) => tokens.splice(at, 1 + upTo(4)),
  (tokens, { at, pick }) => (tokens[at] = pick(tokens)),
  (tokens, { at, pick }) => tokens.splice(at, 0, pick(ODD_WORDS)),
  (tokens, { at, pick, words }) => tokens.splice(at, 0, ` ${pick(words)} `),
  (tokens, { at, upTo }) => tokens.splice(upTo(tokens.length), 0, tokens.slice(at, at + upTo(30)).join('')),
  (tokens, { at, upTo, pick }) =>
    (tokens[at] = tokens
      .slice(at, at + 1 + upTo(4))
      .join('')
      .repeat(pick([2, 3, 40, 300, 5000]))),
  // Like for like gets past the syntax, to what lies behind it.
  (tokens, { pick }) => replaceOne(tokens, /^\d/, pick, () => NUMBERS),
  (tokens, { pick }) => replaceOne(tokens, /^\d/, pick, (numbers) => numbers),
  (tokens, { pick }) => replaceOne(tokens, /^[A-Za-z_]/, pick, (names) => names),
  (tokens, { pick, words }) => replaceOne(tokens, /^[A-Za-z_]/, pick, () => [...words, ...ODD_WORDS.slice(0, 4)]),
  (tokens, { pick }) => replaceOne(tokens, /^[-+*/%&|^~!<>]/, pick, () => [...'-+*/%&|^~!<>', '**', '<<', '>>>']),
];

const LINE_EDITS = [
  (lines, { at }) => lines.splice(at, 1),
  (lines, { at, pick }) => lines.splice(at, 0, pick(lines)),
  (lines, { at, upTo }) => lines.splice(upTo(lines.length), 0, ...lines.splice(at, 1)),
];

const BYTE_EDITS = [
  (bytes, { at, upTo }) => (bytes[at] ^= 1 << upTo(8)),
  (bytes, { at, upTo }) => bytes.splice(at, upTo(2), upTo(256)),
  (bytes, { at, upTo }) => bytes.splice(at, 1 + upTo(16)),
  (bytes, { at }) => bytes.splice(at),
  (bytes, { pick }) =>
    bytes.unshift(
      ...pick([
        [0xff, 0xfe],
        [0xfe, 0xff],
        [0xef, 0xbb, 0xbf],
      ]),
    ),
];

function replaceOne(tokens, kind, pick, choices) {
  const places = [...tokens.keys()].filter((at) => kind.test(tokens[at]));
  if (places.length > 0) tokens[pick(places)] = pick(choices(places.map((at) => tokens[at])));
}

/** `words` are those of the file's language, and `upTo(n)` draws a whole number below n. */
export function mutated(text, words, upTo) {
  const pick = (list) => list[upTo(list.length)];
  const edited = (pieces, edits) => {
    if (pieces.length > 0) pick(edits)(pieces, { at: upTo(pieces.length), upTo, pick, words });
    return pieces;
  };
  let byteEdits = 0;
  for (let left = pick([1, 1, 1, 2, 2, 3, 6]); left > 0; left--) {
    const level = upTo(6);
    if (level === 0) byteEdits++;
    else if (level === 1) text = edited(text.split('\n'), LINE_EDITS).join('\n');
    else
      text = edited(text.match(TOKEN) ?? [], TOKEN_EDITS)
        .join('')
        .slice(0, MOST_CHARACTERS);
  }
  const bytes = [...Buffer.from(text)];
  while (byteEdits-- > 0) edited(bytes, BYTE_EDITS);
  return Buffer.from(bytes);
}
