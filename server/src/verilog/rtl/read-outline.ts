import { wordSet } from '../../formats/words.ts';
import { SYSTEMVERILOG_KEYWORDS } from '../keywords.ts';
import type { Edit, Range } from '../preprocess/mapped-text.ts';
import { MultiplierReader } from './forecast/multipliers.ts';
import { fullCasesIn } from './full-cases.ts';
import { hazardAt } from './hazards.ts';
import { addNames, nameOf, rangeOf, SCOPES } from './outline-names.ts';
import type { ModuleSyntax, Name, Outline, Process } from './outline.ts';
import { childOf, enclosing, isIdentifier, type SyntaxNode, syntaxNodes } from './tree.ts';

const KINDS = new Map<string, ModuleSyntax['kind']>([
  ['module_declaration', 'module'],
  ['interface_declaration', 'interface'],
  ['package_declaration', 'package'],
  ['program_declaration', 'other'],
  ['udp_declaration', 'other'],
]);
const INSTANTIATIONS = wordSet('module_instantiation interface_instantiation udp_instantiation checker_instantiation');
const DEFINITIONS = wordSet(
  'parameter_declaration local_parameter_declaration type_declaration function_declaration package_import_declaration',
);
const STATEMENTS = wordSet(
  'always_construct conditional_statement case_statement continuous_assign gate_instantiation net_decl_assignment ' +
    'nonblocking_assignment blocking_assignment',
);
const VALUE_CONTEXTS = wordSet(
  'nonblocking_assignment operator_assignment net_assignment net_decl_assignment jump_statement case_item_expression ' +
    'inside_expression variable_decl_assignment statement_item',
);
const WILDCARD_CONTEXTS = wordSet('case_item_expression inside_expression statement_item');
const PROCESSES = wordSet('initial_construct always_construct');
const PARAMETER_LISTS = wordSet('parameter_declaration local_parameter_declaration parameter_port_list');
const CACHED_CHARACTERS = 4e6;

/** An edit changes one file of many, so the latest outlines are kept, by their text. */
const cache = new Map<string, Outline>();

export async function readOutline(text: string): Promise<Outline> {
  const outline = cache.get(text) ?? new OutlineReader(text).read(await nodesInEitherDialect(text));
  cache.delete(text);
  cache.set(text, outline);
  let characters = 0;
  for (const [known, other] of [...cache].reverse()) {
    const isSuperseded = known !== text && other.modules.at(0)?.name.text === outline.modules.at(0)?.name.text;
    if (isSuperseded || (characters += known.length) > CACHED_CHARACTERS) cache.delete(known);
  }
  return outline;
}

/** Verilog-2001 may use SystemVerilog's keywords as names. Names are taken from the text, so they can be masked here. */
export async function nodesInEitherDialect(text: string): Promise<SyntaxNode[]> {
  const errors = (nodes: readonly SyntaxNode[]): number => nodes.filter(({ type }) => type === 'ERROR').length;
  const nodes = await syntaxNodes(text);
  if (errors(nodes) === 0) return nodes;
  const masked = text.replace(/(?<![\w$`'])[a-z_]+(?![\w$])/g, (word) =>
    SYSTEMVERILOG_KEYWORDS.has(word) ? word.toUpperCase() : word,
  );
  const others = masked === text ? nodes : await syntaxNodes(masked);
  return errors(others) === 0 ? others : nodes;
}

class OutlineReader {
  private readonly modules: ModuleSyntax[] = [];
  private readonly imports: Name[] = [];
  private readonly edits: Edit[] = [];
  private readonly unknowns: Range[] = [];
  private readonly uniqueCases: Range[] = [];
  private readonly parallelCases: Range[] = [];

  constructor(private readonly text: string) {}

  read(nodes: readonly SyntaxNode[]): Outline {
    const identifiers = new Map<ModuleSyntax, SyntaxNode[]>();
    let module: ModuleSyntax | undefined;
    let multipliers: MultiplierReader | undefined;
    for (const node of nodes) {
      if (module && node.start >= module.end) module = undefined;
      if (module) multipliers?.hear(node);
      else if (KINDS.has(node.type) && (module = this.openModule(node))) {
        identifiers.set(module, []);
        multipliers = new MultiplierReader(this.text, module.multipliers);
      }
      if (node.type === 'package_import_item' && node.children.length > 0)
        (module ?? { imports: this.imports }).imports.push(this.name(node.children[0]));
      this.addEdits(node);
      if (module && isIdentifier(node)) identifiers.get(module)?.push(node);
      else if (module) this.addItem(module, node);
    }
    for (const [owner, names] of identifiers) addNames(owner, names, this.text);
    const { modules, imports, edits, unknowns, uniqueCases, parallelCases } = this;
    return { modules, imports, edits, unknowns, uniqueCases, parallelCases, ...fullCasesIn(this.text, modules) };
  }

  private name(node: Range): Name {
    return nameOf(this.text, node);
  }

  private openModule(node: SyntaxNode): ModuleSyntax | undefined {
    const header = node.children.find(({ type }) => /_header$|udp_\w*ansi_declaration/.test(type)) ?? node;
    const name = header.children.find(isIdentifier);
    if (!name) return undefined;
    const portList = childOf(header, 'list_of_ports', 'list_of_port_declarations');
    const last = node.children[node.children.length - 1];
    const module: ModuleSyntax = {
      ...rangeOf(node),
      kind: KINDS.get(node.type) as ModuleSyntax['kind'],
      name: this.name(name),
      header: rangeOf(header),
      portList: portList && rangeOf(portList),
      isAnsi: portList?.type !== 'list_of_ports',
      endLabel: last !== name && isIdentifier(last) ? this.name(last) : undefined,
      ports: (portList?.children ?? [])
        .flatMap(({ children }) => children.find(isIdentifier) ?? [])
        .map((port) => this.name(port).text),
      parameters: [],
      definitions: [],
      declarations: new Map(),
      uses: [],
      instances: [],
      imports: [],
      processes: [],
      initialBlocks: [],
      generateLoops: [],
      generateBlocks: [],
      hazards: [],
      multipliers: [],
      operators: [],
      statements: [],
    };
    this.modules.push(module);
    return module;
  }

  private addItem(module: ModuleSyntax, node: SyntaxNode): void {
    const { type, children } = node;
    if (INSTANTIATIONS.has(type)) this.addInstances(module, node);
    if (type === 'always_construct') module.processes.push(this.process(node));
    if (type === 'initial_construct') module.initialBlocks.push(rangeOf(node));
    if (type === 'loop_generate_construct') module.generateLoops.push(rangeOf(node));
    if (type === 'generate_block') module.generateBlocks.push(rangeOf(node));
    const hazard = hazardAt(node, this.text);
    if (hazard) module.hazards.push(hazard);
    if (STATEMENTS.has(type)) this.addStatement(module, node);
    if (type === 'expression' || type === 'conditional_expression') this.addOperator(module, node);
    if (DEFINITIONS.has(type) && !enclosing(node, SCOPES) && node.start > module.header.end) {
      const holders = [node, ...children, ...children.flatMap((child) => child.children)];
      const names = holders
        .flatMap((holder) => holder.children.filter(isIdentifier))
        .map((name) => this.name(name).text);
      module.definitions.push({ ...rangeOf(node), names: type === 'package_import_declaration' ? [] : names });
    }
    if ((type === 'param_assignment' || type === 'type_assignment') && !enclosing(node, SCOPES)) {
      // With a list in the header, the parameters in the body are local.
      const isOpen =
        node.start < module.header.end || module.parameters.every(({ name }) => name.start > module.header.end);
      const value = children.length > 1 ? rangeOf(children[children.length - 1]) : undefined;
      if (isOpen && enclosing(node, PARAMETER_LISTS)?.type !== 'local_parameter_declaration')
        module.parameters.push({ name: this.name(children[0]), value, isType: type === 'type_assignment' });
    }
  }

  private addInstances(module: ModuleSyntax, node: SyntaxNode): void {
    const type = node.children.find(isIdentifier);
    const named = (list: SyntaxNode | undefined): (Name | undefined)[] =>
      (list?.children ?? []).map((item) => {
        const name = item.type.startsWith('named') ? (item.children.find(isIdentifier) ?? item) : undefined;
        return name && this.name(name);
      });
    const parameters = named(
      childOf(childOf(node, 'parameter_value_assignment'), 'list_of_parameter_value_assignments'),
    );
    for (const instance of [node, ...node.children]) {
      const name = childOf(instance, 'name_of_instance')?.children.find(isIdentifier);
      if (!type || !name) continue;
      const connections = named(childOf(instance, 'list_of_port_connections'));
      const place = { range: rangeOf(instance), statement: rangeOf(node) };
      module.instances.push({ module: this.name(type), name: this.name(name), ...place, connections, parameters });
    }
  }

  private process(node: SyntaxNode): Process {
    const only = (outer: SyntaxNode | undefined, wrappers: RegExp): SyntaxNode | undefined => {
      const inner = outer?.children.filter((child) => !isIdentifier(child) && child.type !== 'attribute_instance');
      return outer && inner?.length === 1 && wrappers.test(outer.type) ? only(inner[0], wrappers) : outer;
    };
    const timed = only(childOf(node, 'statement'), /^statement/);
    const events = childOf(timed, 'event_control');
    const resets = (events && this.text.slice(events.start, events.end).match(/\b(pos|neg)edge\b/g)?.length) ?? 0;
    let body = resets > 0 ? childOf(timed, 'statement_or_null') : undefined;
    for (let left = resets - 1; body && left > 0;) {
      const test = only(body, /^statement|^seq_block/);
      const branches = test?.children.filter(({ type }) => type === 'statement_or_null') ?? [];
      if (test?.type !== 'conditional_statement' || branches.length < 2) return rangeOf(node);
      const conditions = test.children.filter(({ type }) => type === 'cond_predicate');
      if (conditions.length > left) {
        const start = this.text.lastIndexOf('if', conditions[left].start);
        return { ...rangeOf(node), clocked: { start, end: test.end } };
      }
      left -= conditions.length;
      body = branches.at(conditions.length);
    }
    const block = only(body, /^statement/);
    const first = block?.type === 'seq_block' ? childOf(block, 'statement_or_null') : undefined;
    return { ...rangeOf(node), clocked: body && rangeOf(body), firstStatement: first?.start };
  }

  private addStatement({ statements }: ModuleSyntax, node: SyntaxNode): void {
    const { type, start, children } = node;
    const range = rangeOf(node);
    if (type.endsWith('assignment')) {
      const target = (type === 'blocking_assignment' ? children.at(0)?.children : children)?.at(0);
      const at = target ? this.text.indexOf('=', target.end) : -1;
      if (at >= 0 && at < node.end)
        statements.push({ range, anchor: { start: at - Number(this.text[at - 1] === '<'), end: at + 1 } });
    } else {
      const keyword = /^(?:(?:unique0?|priority)\s+)?\w*/.exec(this.text.slice(start, start + 40)) as RegExpExecArray;
      statements.push({ range, anchor: { start, end: start + keyword[0].length } });
    }
  }

  private addOperator({ operators }: ModuleSyntax, node: SyntaxNode): void {
    if (node.children.length < 2) return;
    const [left, right] = node.children;
    const between = left.type === 'unary_operator' ? left : { start: left.end, end: right.start };
    const symbol = /\S+/.exec(this.text.slice(between.start, between.end));
    if (!symbol) return;
    let whole = node;
    while (whole.parent && /expression$|^primary$|concatenation$|^cond_predicate$/.test(whole.parent.type))
      whole = whole.parent;
    const start = between.start + symbol.index;
    operators.push({ range: rangeOf(whole), anchor: { start, end: start + symbol[0].length } });
  }

  private addEdits(node: SyntaxNode): void {
    const { type, start, end } = node;
    if (/^(binary|octal|hex|decimal)_number$|^unbased_unsized_literal$/.test(type)) {
      const literal = this.text.slice(start, end);
      if (!/x/i.test(literal) || WILDCARD_CONTEXTS.has(enclosing(node, VALUE_CONTEXTS)?.type ?? 'statement_item'))
        return;
      if (/[=!]=[=?]\s*$/.test(this.text.slice(Math.max(0, start - 8), start))) return;
      // What is left of `x` is then Yosys's own mark for a value that no path uses.
      this.edits.push({ start, end, text: literal.replace(/x/gi, '0') });
      this.unknowns.push({ start, end });
    } else if (type === 'unique_priority') {
      if (this.text[end - 1] === '0') this.edits.push({ start, end, text: ' ' });
      else this.uniqueCases.push({ start, end });
    } else if (type === 'attr_spec' && this.text.startsWith('parallel_case', start)) {
      this.edits.push({ start, end, text: 'in_order' });
      this.parallelCases.push({ start, end: start + 'parallel_case'.length });
    } else if (type === 'nonblocking_assignment' && enclosing(node, PROCESSES)?.type === 'initial_construct') {
      const at = this.text.indexOf('<=', node.children[0].end);
      this.edits.push({ start: at, end: at + 2, text: '=' });
    }
  }
}
