import type { Declared } from '../rtl/outline.ts';
import { childOf, isIdentifier, isWithin, type SyntaxNode } from '../rtl/tree.ts';
import { descendants } from './expressions.ts';
import type { ModuleCode } from './module-code.ts';

/** A function or task of the module. */
export interface Routine {
  /** From its type or name to its end. */
  readonly body: SyntaxNode;
  readonly name: SyntaxNode;
  readonly formals: readonly Declared[];
  readonly calls: readonly SyntaxNode[];
  /** What a function returns. */
  readonly results: readonly SyntaxNode[];
}

const known = new WeakMap<ModuleCode, Routine[]>();

export function routinesOf(code: ModuleCode): Routine[] {
  if (!known.has(code)) known.set(code, readRoutines(code));
  return known.get(code) as Routine[];
}

function readRoutines(code: ModuleCode): Routine[] {
  const declarations = [...code.module.syntax.declarations.values()].flat();
  return code.nodes.flatMap((body) => {
    const name = /^(function|task)_body_declaration$/.test(body.type) ? body.children.find(isIdentifier) : undefined;
    if (!name) return [];
    const isNamed = (node?: SyntaxNode): boolean => node !== undefined && code.textOf(node) === code.textOf(name);
    const formals = declarations.filter(
      ({ places: [place] }) =>
        isWithin(place, body) && /^(list_of_)?tf_/.test(code.identifierAt(place).parent?.type ?? ''),
    );
    const results = descendants(body).flatMap(({ type, children }) =>
      type === 'jump_statement' || (type === 'operator_assignment' && isNamed(children[0])) ? children.slice(-1) : [],
    );
    const calls = code.nodes.filter(({ type, children }) => type === 'tf_call' && isNamed(children.at(0)));
    return [{ body, name, formals: formals.sort((a, b) => a.places[0].start - b.places[0].start), calls, results }];
  });
}

/** What each call passes for a formal argument. */
export function actualsOf(routines: readonly Routine[], formal: Declared): SyntaxNode[] {
  return routines.flatMap(({ formals, calls }) =>
    calls.flatMap((call) => childOf(call, 'list_of_arguments')?.children[formals.indexOf(formal)] ?? []),
  );
}

export function routineCalledBy(routines: readonly Routine[], { start, end }: SyntaxNode): Routine | undefined {
  return routines.find(({ calls }) => calls.some((call) => call.start === start && call.end === end));
}
