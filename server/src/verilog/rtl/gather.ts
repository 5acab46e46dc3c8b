import { suggestion } from '../../formats/suggest.ts';
import { quoted, type Word } from '../../formats/words.ts';
import { type Problem, ReadError, Refusal } from '../../netlist/problem.ts';
import { builtInModule } from '../built-in.ts';
import type { CellLibrary } from '../liberty-cells.ts';
import { MappedText } from '../preprocess/mapped-text.ts';
import type { SourceSet } from '../source-set.ts';
import { chooseTop } from '../top.ts';
import type { InstanceSyntax, ModuleInUnit, Name, Unit } from './outline.ts';
import { readOutline } from './read-outline.ts';

/** The top, and all that it may need. */
export interface Gathered {
  readonly units: readonly Unit[];
  /** Absent if no module could be made out. */
  readonly top?: ModuleInUnit;
  readonly modules: ReadonlyMap<string, ModuleInUnit>;
  /** The modules whose text is ours, and not the user's. */
  readonly builtIn: ReadonlySet<ModuleInUnit>;
  /** The instances of each black box. */
  readonly boxes: ReadonlyMap<string, readonly InstanceSyntax[]>;
  readonly problems: readonly Problem[];
}

export function wordOf({ expanded }: Unit, name: Name): Word {
  return { text: name.text, ...expanded.spanOf(name) };
}

/** A module that is not found is no error yet: its instance may be in a generate branch that is not taken. */
export async function gather(set: SourceSet, cells?: CellLibrary): Promise<Gathered> {
  const { spec } = set;
  const units: Unit[] = [];
  const known = new Map<string, ModuleInUnit>();
  const twice = new Map<string, Word>();
  const problems: Problem[] = [];
  const add = async (file: number, expanded: MappedText, isNamed = false): Promise<void> => {
    const unit = { file, expanded, outline: await readOutline(expanded.text) };
    units.push(unit);
    for (const syntax of unit.outline.modules) {
      const { text } = syntax.name;
      if (!known.has(text)) known.set(text, { unit, syntax });
      else if (isNamed) twice.set(text, wordOf(unit, syntax.name));
    }
  };
  const lookFor = async (name: string, from: number): Promise<ModuleInUnit | undefined> => {
    const file = known.has(name) ? undefined : set.find(name, from);
    if (file !== undefined) await add(file, set.expand(file));
    return known.get(name);
  };
  const named = new Set(spec.files.map((file) => set.require(file)));
  for (const [file, expanded] of [...set.units]) await add(file, expanded, named.has(file));

  let top = spec.top === undefined ? undefined : await lookFor(spec.top, 0);
  if (spec.top === undefined) {
    const candidates = [...known.values()]
      .filter(({ unit, syntax }) => syntax.kind === 'module' && named.has(unit.file))
      .map((module) => ({
        module,
        name: wordOf(module.unit, module.syntax.name),
        hasInterface: module.syntax.ports.length > 0,
        uses: new Set(module.syntax.instances.map((instance) => instance.module.text)),
        size: module.syntax.end - module.syntax.start,
      }));
    const chosen = chooseTop(candidates, set.sources);
    top = chosen.top?.module;
    if (chosen.top && chosen.doubt) problems.push({ code: 'assumption', message: chosen.doubt, span: chosen.top.name });
  }
  // Where the text is broken, Yosys will say how.
  if (!top && spec.top !== undefined && !units.some(({ expanded }) => expanded.text.includes(spec.top as string)))
    throw new Refusal(`there is no module ${quoted(spec.top)}${suggestion(spec.top, known.keys())}`);

  const modules = new Map(top ? [[top.syntax.name.text, top]] : []);
  const builtIn = new Set<ModuleInUnit>();
  const boxes = new Map<string, InstanceSyntax[]>();
  for (const [name, { unit, syntax }] of modules) {
    const duplicate = twice.get(name);
    if (duplicate) throw new ReadError('syntax', `the module ${quoted(name)} is defined twice`, duplicate);
    const isBox = ({ module }: InstanceSyntax): boolean => spec.blackboxes?.includes(module.text) ?? false;
    for (const box of syntax.instances.filter(isBox))
      boxes.set(box.module.text, [...(boxes.get(box.module.text) ?? []), box]);
    const instantiated = syntax.instances.filter((instance) => !isBox(instance)).map(({ module }) => module);
    for (const wanted of [...unit.outline.imports, ...syntax.imports, ...instantiated]) {
      if (modules.has(wanted.text)) continue;
      const usedAt = wordOf(unit, wanted);
      const text =
        cells?.has(wanted.text) || !known.has(wanted.text) ? builtInModule(wanted.text, usedAt, cells) : undefined;
      if (text !== undefined) {
        const expanded = new MappedText();
        expanded.insert(text, usedAt);
        known.delete(wanted.text);
        await add(usedAt.file, expanded);
      }
      const found = await lookFor(wanted.text, usedAt.file);
      if (found) modules.set(wanted.text, found);
      if (found && text !== undefined) builtIn.add(found);
    }
  }
  return { units, top, modules, builtIn, boxes, problems };
}
