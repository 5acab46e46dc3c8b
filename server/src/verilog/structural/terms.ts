import type { Draft, Pin } from '../../netlist/draft.ts';
import { complementOf, isConstant, Kind } from '../../netlist/kind.ts';
import type { Bit } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';

/** A gate that is not in the draft yet, so that it can still take the name of the net it is assigned to. */
export interface PendingGate {
  readonly kind: Kind;
  readonly operands: readonly Term[];
  readonly span: Span;
  placed?: Pin;
}

/** The value of one bit of an expression. */
export type Term = Pin | PendingGate;

export function gateTerm(kind: Kind, operands: readonly Term[], span: Span): Term {
  return { kind, operands, span };
}

export function constantTerm(value: Bit, span: Span): Term {
  return gateTerm(value ? Kind.Const1 : Kind.Const0, [], span);
}

export function constantOf(term: Term): Bit | undefined {
  if ('net' in term || !isConstant(term.kind)) return undefined;
  return term.kind === Kind.Const1 ? 1 : 0;
}

/** `~(a & b)` is one NAND gate. */
export function negated(term: Term, span: Span): Term {
  const complement = 'net' in term || term.kind === Kind.Not ? undefined : complementOf(term.kind);
  return complement === undefined
    ? gateTerm(Kind.Not, [term], span)
    : gateTerm(complement, (term as PendingGate).operands, span);
}

export function driveWith(draft: Draft, target: Pin, term: Term): void {
  if ('net' in term || term.placed) {
    draft.drive(target, 'wire', [pinOf(draft, term, '')]);
  } else {
    term.placed = target;
    draft.drive(target, term.kind, operandPins(draft, term, draft.netNames[target.net]));
  }
}

/** The net that carries the term. The gates that this makes are named after `owner`. */
export function pinOf(draft: Draft, term: Term, owner: string): Pin {
  if ('net' in term) return term;
  const value = constantOf(term);
  if (value !== undefined) return draft.constant(value, term.span);
  return (term.placed ??= draft.addHelper(
    `${owner}$${Kind[term.kind].toLowerCase()}`,
    term.kind,
    operandPins(draft, term, owner),
    term.span,
  ));
}

function operandPins(draft: Draft, { operands }: PendingGate, owner: string): Pin[] {
  return operands.map((operand) => pinOf(draft, operand, owner));
}
