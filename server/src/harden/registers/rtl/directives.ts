import { locate, type Location, type Source } from '../../../netlist/source.ts';
import type { Declared, ModuleInUnit } from '../../../verilog/rtl/outline.ts';

const DIRECTIVE = /"(?:\\.|[^"\\\n])*"|\/\*[^]*?\*\/|\/\/[ \t]*tmrg[ \t]+(.*)|\/\/.*/g;

/** What the `// tmrg` comments of a module say of one register. */
export interface Directive {
  /** `do_not_touch` and `translate off` rule out any change. The others speak of triplication alone. */
  readonly says: 'triplicate' | 'do_not_triplicate' | 'do_not_touch' | 'translate off';
  readonly location: Location;
}

export function directiveFor(
  { unit, syntax }: ModuleInUnit,
  declared: Declared,
  sources: readonly Source[],
): Directive | undefined {
  const { file, start, end } = unit.expanded.spanOf(syntax);
  const place = unit.expanded.spanOf(declared.places[0]);
  const found: Partial<Record<'untouched' | 'skipped' | 'named' | 'byDefault', Directive>> = {};
  for (const { 1: text = '', index } of sources[file].text.slice(start, end).matchAll(DIRECTIVE)) {
    const [word, ...rest] = text.replace(/\/\/.*/, '').split(/[\s,;]+/);
    const saying = (says: Directive['says']): Directive => ({ says, location: locate(sources[file], start + index) });
    const isChoice = (given: string): given is Directive['says'] =>
      given === 'triplicate' || given === 'do_not_triplicate';
    if (word === 'do_not_touch') found.untouched = saying(word);
    else if (word === 'translate' && place.file === file && start + index < place.start)
      found.skipped = rest[0] === 'off' ? saying('translate off') : undefined;
    else if (word === 'default' && isChoice(rest[0]))
      found.byDefault = rest[0] === 'triplicate' ? undefined : saying(rest[0]);
    else if (isChoice(word) && rest.includes(declared.name)) found.named = saying(word);
  }
  return found.untouched ?? found.skipped ?? found.named ?? found.byDefault;
}
