import type { WordCell, WordModule } from './words.ts';

/** Yosys leaves the backslash on a name of the user's that starts with `$`, a digit or a backslash. */
const HAS_MARKED_NAME = /"\\\\[$\d\\]/;

/** The modules of Yosys's JSON, with the names that the text has. */
export function modulesOf(json: string): Map<string, WordModule> {
  const modules = Object.entries((JSON.parse(json) as { modules: Record<string, WordModule> }).modules);
  if (!HAS_MARKED_NAME.test(json)) return new Map(modules);
  return new Map(modules.map(([name, module]) => [plainType(name), plainModule(module)]));
}

function plainModule({ attributes, ports, netnames, memories = {}, cells }: WordModule): WordModule {
  const plainCell = (cell: WordCell): WordCell => ({
    ...cell,
    type: plainType(cell.type),
    connections: plainKeys(cell.connections),
  });
  return {
    attributes,
    ports: plainKeys(ports),
    netnames: plainKeys(netnames),
    memories: plainKeys(memories),
    cells: plainKeys(cells, plainCell),
  };
}

/** A module that is called `$add` keeps its mark, which tells it from the cell. */
function plainType(type: string): string {
  return type.replace(/^\\(?!\$)/, '');
}

/** So does a name that Yosys has made up too. */
function plainKeys<Value>(
  record: Readonly<Record<string, Value>>,
  plain = (value: Value): Value => value,
): Record<string, Value> {
  const keyOf = (name: string): string =>
    name.startsWith('\\') && !(name[1] === '$' && Object.hasOwn(record, name.slice(1))) ? name.slice(1) : name;
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [keyOf(name), plain(value)]));
}
