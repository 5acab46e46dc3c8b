import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { declarationIn, shapeOf } from '../../verilog/code/declarations.ts';
import { dependentsOf } from '../../verilog/code/dependents.ts';
import { bare, isChoice } from '../../verilog/code/expressions.ts';
import type { Declared, InstanceSyntax } from '../../verilog/rtl/outline.ts';
import { childOf } from '../../verilog/rtl/tree.ts';
import { after, before } from '../rtl/rewrite.ts';
import { ALARM_NAMES, alarmNetFor, closingAlarm, gathered, twoRailCell } from './alarm-nets.ts';
import { splitVariable } from './declare.ts';
import type { ModuleEditor } from './editor.ts';
import { listed } from './layout.ts';
import { addOutput, connect, connectionOf } from './ports.ts';
import type { Round } from './revision.ts';

/** A variable that has a new name, for the proof to pair its flip-flops. */
export interface Renaming {
  readonly module: string;
  readonly from: string;
  readonly to: string;
}

export interface Routed {
  /** The top's alarm output. */
  readonly port: string;
  readonly renamings: readonly Renaming[];
  /** The modules that have a new port. */
  readonly widened: readonly string[];
}

/** Takes the alarm nets of some modules out to the top, through every instance. Each module gets one output, or joins the one that it has. */
export async function routeAlarms(
  round: Round,
  top: string,
  nets: ReadonlyMap<string, readonly string[]>,
  isTwoRail: boolean,
): Promise<Routed> {
  const router = new Router(round, top, nets, isTwoRail);
  const port = (await router.portOf(top)) as string;
  return { port, renamings: router.renamings, widened: router.widened };
}

class Router {
  readonly renamings: Renaming[] = [];
  readonly widened: string[] = [];
  private readonly ports = new Map<string, string | undefined>();

  constructor(
    private readonly round: Round,
    private readonly top: string,
    private readonly nets: ReadonlyMap<string, readonly string[]>,
    private readonly isTwoRail: boolean,
  ) {}

  /** Nothing if there is no new alarm in or below the module. */
  async portOf(module: string): Promise<string | undefined> {
    const syntax = this.round.modules.get(module)?.syntax;
    if (!syntax || this.ports.has(module)) return this.ports.get(module);
    this.ports.set(module, undefined);
    const below: [InstanceSyntax, string][] = [];
    for (const instance of syntax.instances) {
      const port = await this.portOf(instance.module.text);
      if (port) below.push([instance, port]);
    }
    const sources = [...(this.nets.get(module) ?? [])];
    if (below.length + sources.length === 0) return undefined;
    const editor = await this.round.editorOf(module);
    const { name, existing } = await this.choosePort(editor);
    for (const [instance, port] of below) sources.push(...this.alarmOf(editor, instance, port, existing));
    if (!existing) {
      addOutput(editor, name, this.isTwoRail ? '[1:0]' : '');
      this.widened.push(module);
    }
    if (sources.length > 0) this.drive(editor, name, sources, existing);
    this.ports.set(module, name);
    return name;
  }

  /** An output of that name is joined if it has the right width, and no parent uses it for something else. */
  private async choosePort(editor: ModuleEditor): Promise<{ name: string; existing?: Declared }> {
    const { code } = editor;
    for (const name of ALARM_NAMES) {
      const existing = code.module.syntax.declarations.get(name)?.at(0);
      if (!existing && !code.module.syntax.instances.some((instance) => instance.name.text === name)) return { name };
      if (!existing || !code.isPort(existing)) continue;
      const prefixes = existing.places.map((place) =>
        code.textOf(declarationIn(code, { ...existing, places: [place] }).prefix),
      );
      const fits =
        prefixes.some((prefix) => /^output\b/.test(prefix)) &&
        shapeOf(prefixes[0]).replaceAll(' ', '') === (this.isTwoRail ? '[1:0]' : '');
      if (fits && (await this.reachesTop(code.module.syntax.name.text, name))) return { name, existing };
    }
    throw new Refusal(
      `${quoted(code.module.syntax.name.text)} has other uses for all of ${ALARM_NAMES.join(', ')}; rename one`,
    );
  }

  private async reachesTop(module: string, port: string): Promise<boolean> {
    for (const [name, { syntax }] of module === this.top ? [] : this.round.modules) {
      for (const instance of syntax.instances.filter((other) => other.module.text === module)) {
        const parent = await this.round.editorOf(name);
        const { isOpen, net } = connectionOf(parent, instance, port);
        const isAlarm = (declared: Declared): boolean =>
          ALARM_NAMES.includes(declared.name) && parent.code.isPort(declared);
        if (!isOpen && !(net && [net, ...dependentsOf(parent.code, net)].some(isAlarm))) return false;
      }
    }
    return true;
  }

  /** The net that has an instance's alarm, unless that is in the module's own already. */
  private alarmOf(editor: ModuleEditor, instance: InstanceSyntax, port: string, existing?: Declared): string[] {
    const { code } = editor;
    const { net } = connectionOf(editor, instance, port);
    if (net) return existing && (net === existing || dependentsOf(code, net).has(existing)) ? [] : [net.name];
    const item = code.itemAt(instance.range);
    const stem = instance.name.text;
    const lifted = alarmNetFor(editor, item, stem, this.isTwoRail);
    const dimension = childOf(code.identifierAt(instance.name).parent, 'unpacked_dimension');
    const range = dimension && editor.quote(dimension).replace(/^\[([^:]*)\]$/, '[$1-1:0]');
    const array = range
      ? gathered(editor, item, { stem, target: lifted.target, range, isTwoRail: this.isTwoRail })
      : undefined;
    const lines = [...lifted.wires, ...(array?.lines ?? [])];
    if (lines.length > 0) editor.precede(item, lines);
    connect(editor, instance, port, array?.vector ?? lifted.target);
    return [lifted.net];
  }

  private drive(editor: ModuleEditor, port: string, sources: readonly string[], existing?: Declared): void {
    const { code } = editor;
    const closing = closingAlarm(editor);
    const target = closing?.targets[0];
    if (closing && target?.value && target.declared === existing && !this.isTwoRail) {
      const { value } = target;
      const isLoose = isChoice(bare(value)) && !code.textOf(value).endsWith(')');
      if (isLoose) editor.insert(before(value.start, '('));
      const operator = /\|\||&&/.test(code.textOf(value)) ? '||' : '|';
      return editor.insert(
        after(value.end, `${isLoose ? ')' : ''}${sources.map((source) => ` ${operator} ${source}`).join('')}`),
      );
    }
    const all = existing ? [this.setAside(editor, existing), ...sources] : sources;
    if (!this.isTwoRail) return editor.append(code.root, ['', listed(`assign ${port} = `, all, ';', ' |')]);
    const lines: string[] = [];
    const last = all.reduce((joined, source) => {
      const pair = editor.claim('alarm_pair');
      lines.push(
        `wire [1:0] ${pair} = ${twoRailCell([`${joined}[1]`, `${joined}[0]`], [`${source}[1]`, `${source}[0]`])};`,
      );
      return pair;
    });
    editor.append(code.root, ['', ...lines, `assign ${port} = ${last};`]);
  }

  /** Gives what drives the port so far a net of its own. */
  private setAside(editor: ModuleEditor, port: Declared): string {
    const { code } = editor;
    const own = editor.claim(`${port.name}_own`);
    splitVariable(editor, port, own);
    for (const use of code.usesOf(port).filter(({ start }) => start >= code.module.syntax.header.end)) {
      const isShorthand = code.identifierAt(use).parent?.type === 'named_port_connection';
      editor.replace(use, isShorthand ? `${use.text}(${own})` : own);
    }
    for (const instance of code.module.syntax.instances) {
      if (connectionOf(editor, instance, port.name).isImplied) connect(editor, instance, port.name, own);
    }
    this.renamings.push({ module: code.module.syntax.name.text, from: port.name, to: own });
    return own;
  }
}
