import type { BusRange } from '../../netlist/netlist.ts';
import type { Edit, MappedText, Range } from '../preprocess/mapped-text.ts';
import type { Multiplier } from './forecast/multipliers.ts';

// What the rest of the front end needs to know of the syntax. All ranges are in the expanded text of one file.

export interface Name extends Range {
  readonly text: string;
}

/** A net, a variable, or a name that hides one. */
export interface Declared {
  readonly name: string;
  /** Two for a port that is declared again with its type. */
  readonly places: Name[];
  readonly scope: Range;
  /** The named blocks around it, outermost first. */
  readonly labels: readonly string[];
  /** False for parameters, loop variables and the locals of functions. */
  readonly isSignal: boolean;
  /** Its type, the dimensions and initial value after its name, and the statement that holds them. */
  type?: Range;
  dimensions?: Range;
  initialiser?: Range;
  statement: Range;
}

export interface Use extends Name {
  readonly declared?: Declared;
  /** How it is assigned, if it is. */
  readonly assignment?: 'blocking' | 'nonblocking' | 'continuous';
  readonly select?: BusRange;
  /** The name after a dot, as in `bus.valid`. */
  readonly member?: Name;
}

export interface InstanceSyntax {
  readonly module: Name;
  readonly name: Name;
  /** Up to the closing parenthesis of its connections. */
  readonly range: Range;
  readonly statement: Range;
  /** A positional one has no name. */
  readonly connections: readonly (Name | undefined)[];
  readonly parameters: readonly (Name | undefined)[];
}

export interface Process extends Range {
  /** What runs at a clock edge with no asynchronous reset active. Absent if the block has no such part. */
  readonly clocked?: Range;
  /** Where a first statement can go, if `clocked` is a block. */
  readonly firstStatement?: number;
}

export interface Parameter {
  readonly name: Name;
  readonly value?: Range;
  readonly isType: boolean;
}

/** A parameter, type, function or import at the level of the module, which a parameter's value may need. */
export interface Definition extends Range {
  readonly names: readonly string[];
}

export interface Anchored {
  readonly range: Range;
  readonly anchor: Range;
}

export interface Hazard extends Range {
  readonly message: string;
}

export interface ModuleSyntax extends Range {
  readonly kind: 'module' | 'interface' | 'package' | 'other';
  readonly name: Name;
  /** From `module` to the semicolon. */
  readonly header: Range;
  readonly portList?: Range;
  readonly isAnsi: boolean;
  readonly endLabel?: Name;
  readonly ports: string[];
  /** Those that an instance can set. */
  readonly parameters: Parameter[];
  readonly definitions: Definition[];
  readonly declarations: Map<string, Declared[]>;
  readonly uses: Use[];
  readonly instances: InstanceSyntax[];
  /** Packages, and the interfaces of its ports. */
  readonly imports: Name[];
  readonly processes: Process[];
  readonly initialBlocks: Range[];
  readonly generateLoops: Range[];
  /** The bodies of generate loops and branches, outer ones first. */
  readonly generateBlocks: Range[];
  readonly hazards: Hazard[];
  readonly multipliers: Multiplier[];
  /** Each operator, with the whole expression that it stands in. */
  readonly operators: Anchored[];
  readonly statements: Anchored[];
}

export interface Outline {
  readonly modules: readonly ModuleSyntax[];
  /** The packages that text outside any module needs. */
  readonly imports: readonly Name[];
  /** Changes that make Yosys read the text as a simulator does. */
  readonly edits: readonly Edit[];
  /** The `x` values that are assigned. */
  readonly unknowns: readonly Range[];
  /** The words `unique` and `priority`, and the marks `full_case`. Each says that some arm is always taken. */
  readonly uniqueCases: readonly Range[];
  readonly fullCases: readonly Range[];
  /** The other marks `full_case`, which are not needed to avoid a latch. */
  readonly spareFullCases: readonly Range[];
  /** The attributes `parallel_case`. */
  readonly parallelCases: readonly Range[];
}

export interface Unit {
  readonly file: number;
  readonly expanded: MappedText;
  readonly outline: Outline;
}

export interface ModuleInUnit {
  readonly unit: Unit;
  readonly syntax: ModuleSyntax;
}

export function textOf({ expanded }: Unit, { start, end }: Range): string {
  return expanded.text.slice(start, end);
}
