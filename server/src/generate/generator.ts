import type { OptionValues, SchemeOption } from '../harden/scheme.ts';
import type { Netlist } from '../netlist/netlist.ts';
import type { Verdict } from '../prove/verdict.ts';

/** A kind of stand-alone block. The command line's help derives from it. */
export interface Generator {
  readonly name: string;
  readonly summary: string;
  readonly options: readonly SchemeOption[];
  readonly settle: (values: OptionValues) => OptionValues;
  /** Its modules' names start with `stem`. */
  readonly build: (values: OptionValues, stem: string) => Block;
}

export interface Block {
  /** What it is, what it guarantees and what it does not, a line each. */
  readonly about: readonly string[];
  readonly modules: string;
  /** By their names in JSON. */
  readonly figures: Readonly<Record<string, { readonly label: string; readonly value: number }>>;
  /** `read` gives a module as it was read back from the text. */
  readonly prove: (read: (module: string) => Promise<Netlist>) => Promise<Verdict>;
}
