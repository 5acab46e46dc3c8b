import { quoted, syntaxError, wordSet } from '../../formats/words.ts';
import type { Limits } from '../../netlist/limits.ts';
import { attempt, ReadError } from '../../netlist/problem.ts';
import { KEYWORDS } from '../keywords.ts';
import type { MappedText } from '../preprocess/mapped-text.ts';
import { Lexer, type Token } from './lexer.ts';
import { ExpressionParser, notStructural } from './parse-expression.ts';
import { widthOf } from './scope.ts';
import type { Assignment, Connection, Declaration, Edge, Expression, Module, Statement } from './syntax.ts';

const DIRECTIONS = wordSet('input output inout');
const NET_TYPES = wordSet('wire reg tri uwire trireg logic supply0 supply1');
const PRIMITIVES = wordSet('and nand or nor xor xnor buf not nmos pmos');
const STRENGTHS = wordSet('supply0 supply1 strong0 strong1 pull0 pull1 weak0 weak1');
const OTHER_KEYWORDS = wordSet(
  'module macromodule endmodule assign always always_ff initial begin end if else posedge negedge signed specify endspecify',
);
/** Netlists are Verilog-2001, so any other keyword of SystemVerilog may be a net's name. */
const RESERVED = new Set(
  [...DIRECTIONS, ...NET_TYPES, ...PRIMITIVES, ...OTHER_KEYWORDS].filter((word) => word !== 'logic'),
);
const MOST_SUPPLY_BITS = 2 ** 24;
const BEHAVIOURAL_SYMBOL = /^([-+*/%<>']|[=!]==|[`$]\w+)$/;

export function parseStructural(unit: MappedText, limits: Limits): Module[] {
  const lexer = new Lexer(unit);
  const expressions = new ExpressionParser(lexer, RESERVED, limits);
  const modules: Module[] = [];
  while (!lexer.atEnd()) {
    if (lexer.accept(';')) continue;
    const isPrimitive = lexer.at('primitive');
    if (!isPrimitive && !lexer.at('module') && !lexer.at('macromodule')) {
      throw isBehavioural(lexer.token)
        ? notStructural(quoted(lexer.token.text), lexer.token)
        : lexer.unexpected("'module'");
    }
    const isCell = lexer.inCellDefinition;
    const keyword = lexer.next();
    const name = expressions.name('the name of the module');
    const hasInterface = !lexer.at(';') && !(lexer.accept('(') && lexer.at(')'));
    lexer.rewindTo(name);
    lexer.next();
    const module: Module = {
      name,
      isCell: isCell || isPrimitive,
      hasInterface,
      ports: [],
      declarations: new Map(),
      items: [],
      initialValues: [],
      uses: new Set(),
    };
    const problem = attempt(() => {
      if (isPrimitive) throw notStructural('a user-defined primitive', keyword);
      new ModuleParser(lexer, expressions, module).parse();
    });
    if (problem) {
      lexer.rewindTo(name);
      const behavioural = skipModule(lexer, module, isPrimitive ? 'endprimitive' : 'endmodule');
      if (problem.code === 'unsupported') module.unsupported = problem;
      else if (behavioural && problem.code !== 'limit')
        module.unsupported = notStructural(quoted(behavioural.text), behavioural).problem;
      else throw new ReadError(problem.code, problem.message, problem.span);
    }
    modules.push(module);
  }
  return modules;
}

function isBehavioural({ type, text }: Token): boolean {
  if (type === 'symbol') return BEHAVIOURAL_SYMBOL.test(text);
  return type === 'word' && KEYWORDS.has(text) && !RESERVED.has(text) && !STRENGTHS.has(text);
}

/** Finds the first sign that the module is RTL, in which case our failure to parse it is not the user's mistake. */
function skipModule(lexer: Lexer, module: Module, closer: string): Token | undefined {
  let behavioural: Token | undefined;
  lexer.next();
  while (!lexer.atEnd() && !lexer.accept(closer)) {
    const token = lexer.next();
    module.uses.add(token.text);
    if (isBehavioural(token)) behavioural ??= token;
  }
  return behavioural;
}

class ModuleParser {
  constructor(
    private readonly lexer: Lexer,
    private readonly expressions: ExpressionParser,
    private readonly module: Module,
  ) {}

  parse(): void {
    const { lexer } = this;
    this.noParameters();
    if (lexer.accept('(')) {
      if (!lexer.at(')')) this.ports();
      lexer.expect(')');
    }
    lexer.expect(';');
    while (!lexer.accept('endmodule')) this.item();
    if (lexer.accept(':')) this.expressions.name();
  }

  private ports(): void {
    const { lexer, module } = this;
    let declare: ((name: Token) => void) | undefined;
    lexer.commaSeparated(() => {
      if (lexer.atAny(DIRECTIONS)) declare = this.declarationHead();
      if (lexer.at('.') || lexer.at('{')) throw notStructural('a port expression', lexer.token);
      const name = this.expressions.name('the name of a port');
      module.ports.push(name);
      declare?.(name);
    });
  }

  private item(): void {
    const { lexer, expressions, module } = this;
    if (lexer.atAny(DIRECTIONS) || lexer.atAny(NET_TYPES)) {
      const declare = this.declarationHead();
      lexer.commaSeparated(() => declare(expressions.name()));
    } else if (lexer.atAny(PRIMITIVES)) {
      this.primitives();
    } else if (lexer.accept('assign')) {
      this.skipDelay();
      lexer.commaSeparated(() => module.items.push(this.assignment('=')));
    } else if (lexer.at('always') || lexer.at('always_ff')) {
      this.clockedBlock();
      return;
    } else if (lexer.accept('initial')) {
      for (const statement of this.statements(true)) {
        if (statement.type === 'if') throw notStructural('a condition in an initial block', statement.condition.span);
        module.initialValues.push(statement);
      }
      return;
    } else if (lexer.accept('specify')) {
      while (!lexer.atEnd() && !lexer.at('endspecify')) lexer.next();
      lexer.expect('endspecify');
      return;
    } else if (!lexer.at(';')) {
      this.instances();
    }
    lexer.expect(';');
  }

  /** Reads `output reg [3:0]` and the like, and gives the function that reads the rest of each name's declaration. */
  private declarationHead(): (name: Token) => void {
    const { lexer, expressions, module } = this;
    const direction = lexer.atAny(DIRECTIONS) ? (lexer.next().text as Declaration['direction']) : undefined;
    const netType = lexer.atAny(NET_TYPES) ? lexer.next() : undefined;
    const signed = lexer.accept('signed');
    const range = expressions.range();
    this.skipDelay();
    return (name) => {
      const earlier = module.declarations.get(name.text);
      module.declarations.set(name.text, {
        name: earlier?.name ?? name,
        direction: direction ?? earlier?.direction,
        range: range ?? earlier?.range,
        signed: signed || (earlier?.signed ?? false),
      });
      if (lexer.at('[')) throw notStructural('an array', lexer.token);
      const target: Expression = { type: 'net', span: name };
      if (netType?.text.startsWith('supply')) {
        // A wider net is refused where it is declared.
        const bits = netType.text.slice(-1).repeat(Math.min(widthOf(range), MOST_SUPPLY_BITS));
        module.items.push({
          type: 'assign',
          target,
          value: { type: 'literal', span: netType, bits, sized: true, signed: false },
        });
      } else if (lexer.accept('=')) {
        const isVariable = netType?.text === 'reg' || netType?.text === 'logic';
        (isVariable ? module.initialValues : module.items).push({
          type: 'assign',
          target,
          value: expressions.expression(),
        });
      }
    };
  }

  private primitives(): void {
    const { lexer, expressions } = this;
    const gate = lexer.next();
    const afterGate = lexer.token;
    if (lexer.accept('(') && lexer.atAny(STRENGTHS)) this.skipPastClose();
    else lexer.rewindTo(afterGate);
    this.skipDelay();
    lexer.commaSeparated(() => {
      const name = expressions.atName() ? lexer.next() : undefined;
      this.openConnections();
      const terminals = lexer.commaSeparated(() => expressions.expression());
      lexer.expect(')');
      this.module.items.push({ type: 'primitive', gate, name, terminals });
    });
  }

  private instances(): void {
    const { lexer, expressions } = this;
    if (isBehavioural(lexer.token)) throw notStructural(quoted(lexer.token.text), lexer.token);
    const module = expressions.name("a declaration, a gate, an instance or 'endmodule'");
    this.noParameters();
    if (lexer.at('(')) throw new ReadError('unknown-gate', `unknown gate type ${quoted(module.text)}`, module);
    this.module.uses.add(module.text);
    lexer.commaSeparated(() => {
      const name = expressions.name('the name of the instance');
      this.openConnections();
      const connections = lexer.at(')') ? [] : lexer.commaSeparated(() => this.connection());
      lexer.expect(')');
      this.module.items.push({ type: 'instance', module, name, connections });
    });
  }

  private openConnections(): void {
    if (this.lexer.at('[')) throw notStructural('an array of instances', this.lexer.token);
    this.lexer.expect('(');
  }

  private connection(): Connection {
    const { lexer, expressions } = this;
    const span = lexer.token;
    if (lexer.at(',') || lexer.at(')')) return { span };
    if (!lexer.accept('.')) return { span, value: expressions.expression() };
    const port = expressions.name('the name of a port');
    if (!lexer.accept('(')) return { span: port, port, value: { type: 'net', span: port } };
    const value = lexer.at(')') ? undefined : expressions.expression();
    lexer.expect(')');
    return { span: port, port, value };
  }

  private clockedBlock(): void {
    const { lexer } = this;
    const span = lexer.next();
    const edges: Edge[] = [];
    const hasEvents = lexer.accept('@') && lexer.accept('(');
    do {
      if (!hasEvents || !(lexer.at('posedge') || lexer.at('negedge')))
        throw notStructural('an always block without a clock edge', span);
      edges.push({ level: lexer.next().text === 'posedge' ? 1 : 0, net: this.expressions.primary() });
    } while (lexer.accept('or') || lexer.accept(','));
    lexer.expect(')');
    this.module.items.push({ type: 'always', span, edges, body: this.statements(false) });
  }

  /** One statement, or those of a `begin` block. */
  private statements(mayBlock: boolean): Statement[] {
    const { lexer, expressions } = this;
    const inner = (): Statement[] => expressions.nested(() => this.statements(mayBlock));
    if (lexer.at('#') || lexer.at('@')) throw notStructural('a timed statement', lexer.token);
    if (lexer.accept(';')) return [];
    if (lexer.accept('begin')) {
      if (lexer.accept(':')) expressions.name();
      const statements: Statement[][] = [];
      while (!lexer.accept('end')) statements.push(inner());
      return statements.flat();
    }
    if (lexer.accept('if')) {
      if (!lexer.at('(')) throw lexer.unexpected("'('");
      return [
        {
          type: 'if',
          condition: expressions.primary(),
          whenTrue: inner(),
          whenFalse: lexer.accept('else') ? inner() : [],
        },
      ];
    }
    const assignment = this.assignment(mayBlock ? 'either' : '<=');
    lexer.expect(';');
    return [assignment];
  }

  private assignment(operator: '=' | '<=' | 'either'): Assignment {
    const { lexer, expressions } = this;
    const target = expressions.primary();
    if (operator === '<=' && lexer.at('='))
      throw notStructural('a blocking assignment in a clocked block', lexer.token);
    if (operator !== 'either') lexer.expect(operator);
    else if (!lexer.accept('<=')) lexer.expect('=');
    this.skipDelay();
    return { type: 'assign', target, value: expressions.expression() };
  }

  private noParameters(): void {
    const { lexer } = this;
    const hash = lexer.token;
    if (lexer.accept('#') && !(lexer.accept('(') && lexer.accept(')'))) throw notStructural('a parameter list', hash);
  }

  private skipDelay(): void {
    const { lexer } = this;
    if (!lexer.accept('#')) return;
    if (lexer.accept('(')) this.skipPastClose();
    else if (lexer.token.type === 'number') lexer.next();
    else throw lexer.unexpected('a delay');
  }

  private skipPastClose(): void {
    const { lexer } = this;
    const open = lexer.previous;
    while (!lexer.accept(')')) {
      if (lexer.atEnd() || lexer.next().text === ';') throw syntaxError("this '(' is never closed", open);
    }
  }
}
