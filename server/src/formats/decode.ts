/** The text of a file, whether it was saved as UTF-8, UTF-16, UTF-32 or in a Western code page. */
export function decodeText(bytes: Uint8Array): string {
  // Neither a byte-order mark nor the end-of-file mark of DOS is content.
  // eslint-disable-next-line no-control-regex
  return decodeUnicode(bytes).replace(/^\uFEFF|\u001A\s*$/g, '');
}

function decodeUnicode(bytes: Uint8Array): string {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, at) => bytes[at] === byte);
  if (startsWith(0xff, 0xfe, 0, 0)) return decodeUtf32(bytes, true);
  if (startsWith(0, 0, 0xfe, 0xff)) return decodeUtf32(bytes, false);
  if (startsWith(0xff, 0xfe) || mostlyZero(bytes, 1)) return new TextDecoder('utf-16le').decode(bytes);
  if (startsWith(0xfe, 0xff) || mostlyZero(bytes, 0)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(startsWith(0xef, 0xbb, 0xbf) ? bytes.subarray(3) : bytes);
  }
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
