import { isUtf8 } from 'node:buffer';

/** The text of a file, whether it was saved as UTF-8, UTF-16, UTF-32 or in a Western code page. */
export function decodeText(bytes: Uint8Array): string {
  // Neither a byte-order mark nor the end-of-file mark of DOS is content.
  // eslint-disable-next-line no-control-regex
  return decodeUnicode(bytes).replace(/^\uFEFF|\u001A\s*$/g, '');
}

interface Encoding {
  readonly name: 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';
  readonly hasMark: boolean;
}

export function encodingOf(bytes: Uint8Array): Encoding {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, at) => bytes[at] === byte);
  if (startsWith(0xff, 0xfe, 0, 0)) return { name: 'utf-32le', hasMark: true };
  if (startsWith(0, 0, 0xfe, 0xff)) return { name: 'utf-32be', hasMark: true };
  if (startsWith(0xff, 0xfe) || mostlyZero(bytes, 1)) return { name: 'utf-16le', hasMark: startsWith(0xff, 0xfe) };
  if (startsWith(0xfe, 0xff) || mostlyZero(bytes, 0)) return { name: 'utf-16be', hasMark: startsWith(0xfe, 0xff) };
  return { name: isUtf8(bytes) ? 'utf-8' : 'windows-1252', hasMark: startsWith(0xef, 0xbb, 0xbf) };
}

function decodeUnicode(bytes: Uint8Array): string {
  const { name, hasMark } = encodingOf(bytes);
  if (name.startsWith('utf-32')) return decodeUtf32(bytes, name === 'utf-32le');
  return new TextDecoder(name).decode(name === 'windows-1252' && hasMark ? bytes.subarray(3) : bytes);
}

/** UTF-16 without a mark shows in the zero half of each ASCII character. */
function mostlyZero(bytes: Uint8Array, parity: number): boolean {
  const sample = bytes.subarray(0, 512).filter((_, at) => at % 2 === parity);
  return sample.filter((byte) => byte === 0).length > sample.length / 2;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    text += point <= 0x10ffff ? String.fromCodePoint(point) : '\uFFFD';
  }
  return text;
}
