import type { Bit, BusRange } from '../../netlist/netlist.ts';
import type { Problem } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import type { Token } from './lexer.ts';

// The syntax tree of structural Verilog: what synthesis tools write and what cell libraries are made of.

export interface NetReference {
  readonly type: 'net';
  readonly span: Token;
  readonly select?: BusRange;
}

export interface Literal {
  readonly type: 'literal';
  readonly span: Span;
  /** `0`, `1` or `x`, lowest bit first. */
  readonly bits: string;
  readonly sized: boolean;
  readonly signed: boolean;
}

export interface Concatenation {
  readonly type: 'concatenation';
  readonly span: Span;
  readonly repeat: number;
  readonly operands: readonly Expression[];
}

/** A chain of one associative operator is one operation; `?` has three operands. */
export interface Operation {
  readonly type: 'operation';
  readonly span: Token;
  readonly operands: readonly Expression[];
}

export type Expression = NetReference | Literal | Concatenation | Operation;

export interface Assignment {
  readonly type: 'assign';
  readonly target: Expression;
  readonly value: Expression;
}

export interface Branch {
  readonly type: 'if';
  readonly condition: Expression;
  readonly whenTrue: readonly Statement[];
  readonly whenFalse: readonly Statement[];
}

export type Statement = Assignment | Branch;

export interface Edge {
  readonly level: Bit;
  readonly net: Expression;
}

export interface ClockedBlock {
  readonly type: 'always';
  readonly span: Span;
  readonly edges: readonly Edge[];
  readonly body: readonly Statement[];
}

export interface Primitive {
  readonly type: 'primitive';
  readonly gate: Token;
  readonly name?: Token;
  readonly terminals: readonly Expression[];
}

export interface Connection {
  readonly span: Span;
  readonly port?: Token;
  readonly value?: Expression;
}

export interface Instance {
  readonly type: 'instance';
  readonly module: Token;
  readonly name: Token;
  readonly connections: readonly Connection[];
}

export type Item = Assignment | ClockedBlock | Primitive | Instance;

export interface Declaration {
  readonly name: Token;
  direction?: 'input' | 'output' | 'inout';
  range?: BusRange;
  signed: boolean;
}

export interface Module {
  readonly name: Token;
  readonly isCell: boolean;
  /** A testbench has neither ports nor parameters. */
  readonly hasInterface: boolean;
  readonly ports: Token[];
  readonly declarations: Map<string, Declaration>;
  readonly items: Item[];
  readonly initialValues: Assignment[];
  /** The names of the modules that it may instantiate. */
  readonly uses: Set<string>;
  /** Why it is not structural. This matters only if the module is instantiated. */
  unsupported?: Problem;
}
