import { Language, Parser } from 'web-tree-sitter';
import { assetPath } from '../../engines/assets.ts';
import { checkMemory } from '../../netlist/memory.ts';
import type { Range } from '../preprocess/mapped-text.ts';

/** A named node of tree-sitter's SystemVerilog grammar, copied out of WebAssembly. */
export interface SyntaxNode extends Range {
  readonly type: string;
  readonly parent?: SyntaxNode;
  readonly children: SyntaxNode[];
}

let loading: Promise<Parser> | undefined;

async function loadParser(): Promise<Parser> {
  await Parser.init({ locateFile: () => assetPath('tree-sitter.wasm') });
  return new Parser().setLanguage(await Language.load(assetPath('systemverilog.wasm')));
}

/** Every node, a parent before its children. Text that cannot be parsed gives `ERROR` nodes. */
export async function syntaxNodes(text: string): Promise<SyntaxNode[]> {
  const parser = await (loading ??= loadParser());
  const tree = parser.parse(text);
  if (!tree) throw new Error('tree-sitter gave no tree');
  const cursor = tree.walk();
  const nodes: SyntaxNode[] = [];
  const path: SyntaxNode[] = [];
  const namedTypes = new Map<number, string>();
  for (let isDone = false; !isDone;) {
    const id = cursor.nodeTypeId;
    let type = namedTypes.get(id);
    if (type === undefined) namedTypes.set(id, (type = cursor.nodeIsNamed ? cursor.nodeType : ''));
    if (type !== '') {
      const parent = path.at(-1);
      const node: SyntaxNode = { type, start: cursor.startIndex, end: cursor.endIndex, parent, children: [] };
      parent?.children.push(node);
      checkMemory(nodes.push(node));
      if (cursor.gotoFirstChild()) {
        path.push(node);
        continue;
      }
    }
    while (!isDone && !cursor.gotoNextSibling()) {
      isDone = !cursor.gotoParent();
      path.pop();
    }
  }
  cursor.delete();
  tree.delete();
  return nodes;
}

export function isIdentifier({ type }: SyntaxNode): boolean {
  return type === 'simple_identifier' || type === 'escaped_identifier';
}

export function childOf(node: SyntaxNode | undefined, ...types: string[]): SyntaxNode | undefined {
  return node?.children.find(({ type }) => types.includes(type));
}

export function enclosing(node: SyntaxNode, types: ReadonlySet<string>): SyntaxNode | undefined {
  let outer = node.parent;
  while (outer && !types.has(outer.type)) outer = outer.parent;
  return outer;
}

export function isWithin(inner: Range, outer: Range): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}
