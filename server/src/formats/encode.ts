import { decodeText, encodingOf } from './decode.ts';

/** A text as bytes in the encoding of `model`, with its byte-order mark and end-of-file mark if it has them. */
export function encodeLike(model: Uint8Array, text: string): Uint8Array {
  const { name, hasMark } = encodingOf(model);
  const encode = ENCODERS[name];
  const mark = hasMark ? (name === 'windows-1252' ? ENCODERS['utf-8'] : encode)('\uFEFF') : new Uint8Array();
  const tail = model.subarray(mark.length + encode(decodeText(model)).length);
  return Buffer.concat([mark, encode(text), tail]);
}

const WESTERN = new Map(
  Array.from({ length: 256 }, (_, byte) => [new TextDecoder('windows-1252').decode(Uint8Array.of(byte)), byte]),
);

function utf32(text: string, isLittleEndian: boolean): Uint8Array {
  const points = Array.from(text, (character) => character.codePointAt(0) as number);
  const view = new DataView(new ArrayBuffer(4 * points.length));
  points.forEach((point, at) => view.setUint32(4 * at, point, isLittleEndian));
  return new Uint8Array(view.buffer);
}

const ENCODERS: Record<ReturnType<typeof encodingOf>['name'], (text: string) => Uint8Array> = {
  'utf-8': (text) => Buffer.from(text),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
  'utf-32le': (text) => utf32(text, true),
  'utf-32be': (text) => utf32(text, false),
  'windows-1252': (text) => Uint8Array.from(text, (character) => WESTERN.get(character) ?? 0x3f),
};
