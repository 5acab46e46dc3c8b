import type { Budget } from '../engines/model/budget.ts';
import type { Work } from '../engines/work.ts';
import type { OptionValues, SchemeOption } from '../harden/scheme.ts';
import type { Netlist } from '../netlist/netlist.ts';
import type { Bench } from '../prove/blocks/bench.ts';
import type { Verdict } from '../prove/verdict.ts';

/** A kind of stand-alone block. Help, the palette, the manual's table and the common tests derive from it. */
export interface Generator {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  readonly options: readonly SchemeOption[];
  /** The options that the editor asks for, in order. It skips one that `settle` gives no value for the answers so far. */
  readonly questions: readonly SchemeOption[];
  /** Help shows these, and the common tests build them. Keep them small. */
  readonly examples: readonly OptionValues[];
  /** What it does with a design, if it can be given one. */
  readonly withDesign?: string;
  /** Cheap. Fills in the defaults, and refuses impossible values with the nearest that work. */
  readonly settle: (values: OptionValues) => OptionValues;
  readonly build: (values: OptionValues, context: BlockContext) => Block | Promise<Block>;
}

export interface BlockContext {
  /** Every module's name starts with it. */
  readonly stem: string;
  readonly seed: number;
  readonly work: Work;
  /** The proof's own. A long `build` that finds it spent returns what it has, and the verdict is `undecided`. */
  readonly budget: Budget;
  readonly design?: Netlist;
}

export interface Block {
  /** What it is and how to use it, a paragraph each. */
  readonly about: readonly string[];
  /** What it does not guarantee. What it does guarantee is whatever `prove` claims. */
  readonly limits: readonly string[];
  readonly modules: readonly string[];
  /** From `testbenchText`. */
  readonly testbench: () => string;
  /** Further files. Each is named as the output is, with `ending` in place of the extension. */
  readonly attachments?: readonly Attachment[];
  /** Of the modules as they were read back, so that area and depth are those of the text. */
  readonly measure: (bench: Bench) => Measures | Promise<Measures>;
  /** It may end in `Spent`, which gives `undecided`. */
  readonly prove: (bench: Bench) => Promise<Verdict>;
}

export interface Attachment {
  readonly ending: string;
  readonly text: string;
}

export interface Measures {
  /** By their names in JSON. */
  readonly figures: Readonly<Record<string, BlockFigure>>;
  /** Further fields, which only the JSON has. */
  readonly details?: object;
}

export interface BlockFigure {
  /** If the figure is sampled, this says on what. */
  readonly label: string;
  readonly value: number;
  /** A fraction, which text shows as a percentage. */
  readonly isShare?: boolean;
}
