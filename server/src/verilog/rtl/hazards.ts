import { quoted, wordSet } from '../../formats/words.ts';
import { ReadError } from '../../netlist/problem.ts';
import { rangeOf } from './outline-names.ts';
import type { Hazard, ModuleInUnit } from './outline.ts';
import { enclosing, type SyntaxNode } from './tree.ts';

// Text that Yosys would read as some other circuit, or refuse without saying why.

const PROCESSES = wordSet('always_construct initial_construct');
const PULLS = /^(pullup|pulldown|tri0|tri1)\b/;
const FIRST_TEST = /^\s*(?:begin\b\s*(?::\s*\w+\s*)?)?if\s*\(\s*([!~]?)\s*([\w$]+)\s*\)/;

export function hazardAt(node: SyntaxNode, text: string): Hazard | undefined {
  const { type, start, end } = node;
  const pull = (type === 'net_type' || type === 'gate_instantiation') && PULLS.exec(text.slice(start, start + 10));
  if (pull) return { ...rangeOf(node), message: `${quoted(pull[1])} is not read; give the net a driver for each case` };
  const process = type === 'event_control' || type === 'wait_statement' ? enclosing(node, PROCESSES) : undefined;
  if (process?.type !== 'always_construct') return undefined;
  if (!/\balways(_ff)?\s*$/.test(text.slice(process.start, start)))
    return {
      ...rangeOf(node),
      message: "a block that waits inside is not read; put its one event right after 'always'",
    };
  const edges = Array.from(text.slice(start, end).matchAll(/\b(pos|neg)edge\s+([\w$]+)/g));
  const test = edges.length > 1 ? FIRST_TEST.exec(text.slice(end, end + 200)) : null;
  const edge = edges.find(([, , name]) => name === test?.[2]);
  if (!test || !edge || (edge[1] === 'neg') === (test[1] !== '')) return undefined;
  const message = `the reset ${quoted(edge[2])} has a ${edge[1]}edge, but is tested for ${test[1] ? 0 : 1}`;
  return { start: end + test[0].search(/\bif\b/), end: end + test[0].length, message };
}

export function checkHazards(modules: Iterable<ModuleInUnit>, known: ReadonlyMap<string, ModuleInUnit>): void {
  for (const { unit, syntax } of modules) {
    const [hazard] = syntax.hazards;
    if (hazard) throw new ReadError('unsupported', hazard.message, unit.expanded.spanOf(hazard));
    // Both readers pass over a value for a parameter that does not exist.
    for (const { module, parameters } of syntax.instances) {
      const inner = known.get(module.text)?.syntax;
      const has = (name: string): boolean =>
        !inner || inner.declarations.has(name) || inner.parameters.some((parameter) => parameter.name.text === name);
      const unknown = parameters.find((name) => name && !has(name.text));
      if (!unknown) continue;
      const message = `${quoted(module.text)} has no parameter ${quoted(unknown.text)}`;
      throw new ReadError('bad-connection', message, unit.expanded.spanOf(unknown));
    }
  }
}
