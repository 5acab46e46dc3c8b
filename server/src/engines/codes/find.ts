import { type CodeSearch, daecCode, packetCode } from './adjacent.ts';
import { hsiaoCode } from './hsiao.ts';
import type { LinearCode } from './linear-code.ts';

export const CODE_NAMES = ['secded', 'daec', 'packet'] as const;
export type CodeName = (typeof CODE_NAMES)[number];

export interface WantedCode {
  readonly name: CodeName;
  readonly width: number;
  /** Of a packet. */
  readonly header?: number;
}

export function defaultHeader(width: number): number {
  return Math.ceil(width / 4);
}

export function findCode({ name, width, header = defaultHeader(width) }: WantedCode, search: CodeSearch): LinearCode {
  if (name === 'secded') return hsiaoCode(width, search.extraBits);
  return name === 'daec' ? daecCode(width, search) : packetCode(width, Math.min(header, width), search);
}
