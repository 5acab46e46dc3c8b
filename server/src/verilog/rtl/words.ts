// Yosys's JSON for a design at word level. Lists of bits start with the lowest.

/** A net's number, or a constant. */
export type WordBit = number | '0' | '1' | 'x' | 'z';

export type Attributes = Readonly<Partial<Record<string, string>>>;

export interface WordNet {
  readonly bits: readonly WordBit[];
  readonly hide_name?: number;
  readonly offset?: number;
  readonly upto?: number;
  readonly signed?: number;
  readonly direction?: 'input' | 'output' | 'inout';
  readonly attributes?: Attributes;
}

export interface WordCell {
  readonly type: string;
  /** Numbers are in binary, highest bit first. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly attributes: Attributes;
  readonly connections: Readonly<Record<string, readonly WordBit[]>>;
}

export interface WordMemory {
  readonly hide_name: number;
  readonly width: number;
  readonly start_offset: number;
  readonly size: number;
  readonly attributes: Attributes;
}

export interface WordModule {
  readonly attributes: Attributes;
  readonly ports: Readonly<Record<string, WordNet>>;
  readonly cells: Readonly<Record<string, WordCell>>;
  readonly netnames: Readonly<Record<string, WordNet>>;
  readonly memories?: Readonly<Record<string, WordMemory>>;
}

export function numberIn({ parameters }: WordCell, name: string): number {
  return parseInt(parameters[name], 2) || 0;
}
