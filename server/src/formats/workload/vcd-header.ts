import type { BusRange } from '../../netlist/netlist.ts';
import type { Location } from '../../netlist/source.ts';
import { quoted } from '../words.ts';
import type { Scanner } from './vcd-scanner.ts';

export interface Variable {
  readonly code: string;
  readonly width: number;
  readonly range?: BusRange;
  readonly location: Location;
}

export interface Scope {
  readonly name: string;
  readonly path: string;
  readonly parent?: Scope;
  readonly children: Map<string, Scope>;
  /** Those with a wanted name. A bus that is dumped bit by bit has several. */
  readonly variables: Map<string, Variable[]>;
  /** How many others it has. */
  strangers: number;
}

const NOT_BITS = new Set(['real', 'realtime', 'shortreal', 'string', 'event', 'parameter']);
const SELECT = /\[(-?\d+)(?::(-?\d+))?\]$/;

/** Reads up to `$enddefinitions`. A parent comes before its children. `declare` hears of each identifier code. */
export function readHeader(
  scanner: Scanner,
  isWanted: (name: string) => boolean,
  declare: (code: string) => void,
): Scope[] {
  const newScope = (name: string, parent?: Scope): Scope => {
    const path = parent?.path ? `${parent.path}.${name}` : name;
    return { name, path, parent, children: new Map(), variables: new Map(), strangers: 0 };
  };
  const scopes = [newScope('')];
  let [scope] = scopes;
  for (let keyword = scanner.word(), isFirst = true; ; keyword = scanner.word(), isFirst = false) {
    if (keyword === undefined)
      throw isFirst ? scanner.error('the VCD is empty') : scanner.cutShort('before $enddefinitions');
    if (!keyword.startsWith('$'))
      throw scanner.error(
        `${isFirst ? 'this is no VCD' : 'the VCD has no $enddefinitions'}: expected a keyword such as $var, found ${quoted(keyword)}`,
      );
    const location = scanner.location();
    const words = scanner.section(keyword);
    if (keyword === '$enddefinitions') return scopes;
    if (keyword === '$upscope') scope = scope.parent ?? scope;
    if (keyword === '$scope') {
      // Icarus opens a scope again for each call of $dumpvars.
      const name = plain(words.slice(1).join(''));
      if (!scope.children.has(name)) scope.children.set(name, scopes[scopes.push(newScope(name, scope)) - 1]);
      scope = scope.children.get(name) as Scope;
    }
    if (keyword !== '$var') continue;
    const [type, size, code, ...reference] = words;
    if (type === 'port' && !/^\d+$/.test(size))
      throw scanner.error('this is an extended VCD; dump with $dumpvars, and not with $dumpports');
    if (reference.length === 0 || !/^\d+$/.test(size))
      throw scanner.error('expected a type, a width, a code and a name after $var');
    declare(code);
    const { name, range } = nameAndRange(reference, Number(size));
    if (NOT_BITS.has(type)) continue;
    if (!isWanted(name)) scope.strangers++;
    else
      scope.variables.set(name, [...(scope.variables.get(name) ?? []), { code, width: Number(size), range, location }]);
  }
}

/** Without the backslash of an escaped name. Verilator may write the index of a generate block or a word in round brackets. */
function plain(name: string): string {
  return name.replace(/^\\+/, '').replace(/\((-?\d+)\)(?=(\(-?\d+\))*(\[-?\d+:-?\d+\])?$)/g, '[$1]');
}

function nameAndRange(reference: readonly string[], width: number): { name: string; range?: BusRange } {
  const text = plain(reference.join(''));
  const select = SELECT.exec(text);
  const range = select && { left: Number(select[1]), right: Number(select.at(2) ?? select[1]) };
  return range && Math.abs(range.left - range.right) + 1 === width
    ? { name: text.slice(0, select.index), range }
    : { name: select?.at(2) === undefined ? text : text.slice(0, select.index) };
}
