import { findNodeAtLocation, getNodeValue, type ParseError, printParseErrorCode } from 'jsonc-parser';
import * as z from 'zod/mini';
import { jsonTree } from '../formats/json-tree.ts';
import { suggestion } from '../formats/suggest.ts';
import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import { locate, type Location, type Source } from '../netlist/source.ts';

export interface JsonFormat<Schema extends z.ZodMiniObject> {
  readonly name: string;
  /** The newest that can be read. */
  readonly version: number;
  readonly schema: Schema;
}

export const described = <Type extends z.ZodMiniType>(description: string, type: Type): z.ZodMiniOptional<Type> =>
  z.optional(type).check(z.describe(description));

/** JSON with comments. Whatever is wrong is refused at its place. */
export function parseJson<Schema extends z.ZodMiniObject>(
  source: Source,
  { name, version: newest, schema }: JsonFormat<Schema>,
): { value: z.infer<Schema>; locationOf: (keys: (string | number)[]) => Location } {
  const errors: ParseError[] = [];
  const tree = jsonTree(source, errors);
  if (!tree || errors.length > 0) {
    const words = errors.length > 0 ? printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&') : 'it is empty';
    throw new Refusal(`this is not JSON: ${words.toLowerCase()}`, locate(source, errors.at(0)?.offset ?? 0));
  }
  const locationOf = (keys: (string | number)[]): Location => {
    const node = findNodeAtLocation(tree, keys);
    return node ? locate(source, node.offset) : locationOf(keys.slice(0, -1));
  };
  const value: unknown = getNodeValue(tree);
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > newest)
    throw new Refusal(`this is version ${version} of ${name}, which needs a newer Redoubt`, locationOf(['version']));
  const result = schema.safeParse(value);
  if (result.success) return { value: result.data, locationOf };
  const [issue] = result.error.issues;
  const path = issue.path as string[];
  if (issue.code !== 'unrecognized_keys') throw new Refusal(issue.message, locationOf(path));
  const known =
    path.length > 0
      ? ' here'
      : `; the settings are ${Object.keys(schema.shape).slice(1).join(', ')}${suggestion(issue.keys[0], Object.keys(schema.shape))}`;
  throw new Refusal(`there is no setting ${quoted(issue.keys[0])}${known}`, locationOf([...path, issue.keys[0]]));
}
