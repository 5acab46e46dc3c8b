import { attributesBefore } from './code/marks.ts';
import { isModuleKept } from './code/keeps.ts';
import type { Declared, ModuleInUnit } from './rtl/outline.ts';

export interface KeptSignal {
  readonly name: string;
  /** The named blocks around it, outermost first. */
  readonly labels: readonly string[];
}

/** What the attributes of one module ask synthesis to leave alone. */
export interface KeptModule {
  readonly name: string;
  /** Its boundary must stay. */
  readonly isSealed: boolean;
  readonly outputs: readonly string[];
  readonly registers: readonly KeptSignal[];
  /** Those of the registers whose codes must stay too. */
  readonly encoded: readonly KeptSignal[];
  readonly nets: readonly KeptSignal[];
}

const KEEPS = /\b(dont_touch|preserve|keep|syn_preserve|syn_keep)\b(?!\s*=\s*(0|"(false|no)"))/i;
const DIRECTION = /\b(input|output|inout)\b/g;

/** It goes by the text alone, so it holds for all parameter values, and has the user's own attributes too. */
export function keptParts(modules: Iterable<ModuleInUnit>): KeptModule[] {
  return Array.from(modules, keptIn).filter(
    ({ isSealed, registers, nets }) => isSealed || registers.length + nets.length > 0,
  );
}

function keptIn(module: ModuleInUnit): KeptModule {
  const { name, declarations, uses, processes } = module.syntax;
  const attributesOf = ({ statement }: Declared): string => attributesBefore(module, statement.start);
  const kept = [...declarations.values()].flat().filter((one) => one.isSignal && KEEPS.test(attributesOf(one)));
  const stored = new Set(uses.filter(({ assignment }) => assignment === 'nonblocking').map(({ declared }) => declared));
  const isRegister = (one: Declared): boolean =>
    stored.has(one) || (processes.length > 0 && /\b(syn_)?preserve\b/.test(attributesOf(one)));
  const registers = kept.filter(isRegister);
  const isSealed = isModuleKept(module);
  const signal = ({ name, labels }: Declared): KeptSignal => ({ name, labels });
  return {
    name: name.text,
    isSealed,
    outputs: isSealed ? outputsOf(module) : [],
    registers: registers.map(signal),
    encoded: registers.filter((one) => /\bfsm_encoding\s*=\s*"none"/.test(attributesOf(one))).map(signal),
    nets: kept.filter((one) => !isRegister(one)).map(signal),
  };
}

/** A port has the last direction that stands before its name. */
function outputsOf({ unit, syntax }: ModuleInUnit): string[] {
  const directions = [...unit.expanded.text.slice(syntax.start, syntax.end).matchAll(DIRECTION)];
  return syntax.ports.filter((port) => {
    const at = syntax.declarations.get(port)?.find(({ isSignal }) => isSignal)?.places[0].start ?? 0;
    return directions.findLast(({ index }) => syntax.start + index < at)?.[0] === 'output';
  });
}
