import type { Netlist } from '../../netlist/netlist.ts';
import type { Location } from '../../netlist/source.ts';
import type { Storage } from '../../prove/storage/storage.ts';
import type { ChangedFile } from '../text/revision.ts';

/** Flip-flops that are protected together or not at all: in RTL, one declaration in all its instances. */
export interface Unit {
  readonly name: string;
  /** What else `--register` may call it. */
  readonly aliases: readonly string[];
  readonly location?: Location;
  /** Nodes of the original. */
  readonly flipFlops: readonly number[];
  /** An estimate of what its protection adds. */
  readonly area: number;
  readonly obstacle?: Obstacle;
  /** A directive asks for it. */
  readonly isRequired?: boolean;
  /** The flip-flops that may switch its protection, unless they are all. */
  readonly switches?: readonly number[];
}

export interface Obstacle {
  readonly why: string;
  readonly location?: Location;
}

/** It holds while each of these flip-flops has its value, so an empty one always does. */
export type Predicate = readonly { readonly node: number; readonly value: 0 | 1 }[];

export interface Choice {
  readonly unit: Unit;
  /** For a switched code. */
  readonly enable?: Predicate;
}

/** A hardened design as it was read back from its text, before any proof. */
export interface Draft {
  readonly storage: Storage;
  /** The gates of the voters and decoders. */
  readonly checkers: ReadonlySet<number>;
  /** The user's sources with their edits, or else the text of a netlist. */
  readonly files?: readonly ChangedFile[];
  readonly text?: string;
  readonly notes: readonly string[];
}

/** Gives one design's registers one code: in the user's RTL, or in gates. */
export interface Workshop {
  readonly original: Netlist;
  readonly units: readonly Unit[];
  readonly draft: (choices: readonly Choice[]) => Promise<Draft>;
}
