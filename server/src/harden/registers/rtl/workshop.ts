import type { MachineDesign } from '../../../analysis/machines/find.ts';
import { listed } from '../../../engines/lists.ts';
import { nodesWhere } from '../../../netlist/netlist.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { locate } from '../../../netlist/source.ts';
import { constantsOf } from '../../../verilog/code/constants.ts';
import { isVector, shapeOf } from '../../../verilog/code/declarations.ts';
import { CHECK_MARK, marksOf, vendorMarkOf } from '../../../verilog/code/marks.ts';
import { readCode } from '../../../verilog/code/module-code.ts';
import { qualified, type SignalBit } from '../../../verilog/rtl/flat.ts';
import { type ModuleInUnit, textOf } from '../../../verilog/rtl/outline.ts';
import type { ReadDesign } from '../../rtl/emit-rtl.ts';
import { declareApart, nameEnum } from '../../text/declare.ts';
import { ModuleEditor } from '../../text/editor.ts';
import { readEdited, routeAlarmsOut } from '../../text/finish.ts';
import { Revision, type Round } from '../../text/revision.ts';
import { areasOf, type Code } from '../codes.ts';
import type { Choice, Draft, Obstacle, Unit, Workshop } from '../workshop.ts';
import { Placement } from './claims.ts';
import { directiveFor } from './directives.ts';
import { editModule, type Order, type Recipe } from './edit-module.ts';
import { type Facts, factsOf, stemOf } from './facts.ts';
import type { RegisterEdit } from './job.ts';
import { declaredAgain, typeOf, Variable } from './variable.ts';

const MULTIPLEXER_AREA = 12;
const MEMORY_NOTE =
  'a word of a memory is checked only as it is read, so its upsets add up until it is written; that logic may keep the memory out of block RAM';

/** Edits the user's own text. */
export async function rtlWorkshop(read: ReadDesign, original: MachineDesign, recipe: Recipe): Promise<Workshop> {
  const all = factsOf(original);
  const parts = new Map<Unit, { facts: Facts; word?: number }>();
  for (const owner of new Set(all.map((facts) => facts.owner))) {
    const own = all.filter((facts) => facts.owner === owner);
    const tryEdit = await rehearsal(original, owner, recipe);
    for (const facts of own) {
      const unit = unitOf(original, facts, recipe, tryEdit(facts));
      if (!recipe.code.isSwitched) parts.set(unit, { facts });
      else for (const [word, part] of switchedUnits(unit, facts, own)) parts.set(part, { facts, word });
    }
  }
  const bitOf = new Map(
    original.netlist.flipFlops.map(({ node }, at) => [node, original.rtl.storage[at].name as SignalBit]),
  );
  const ordersFor = (choices: readonly Choice[]): Order[] =>
    all.flatMap((facts) => {
      const own = choices.filter(({ unit }) => parts.get(unit)?.facts === facts);
      const enables = own.map(
        ({ unit, enable = [] }) =>
          [
            parts.get(unit)?.word,
            enable.map(({ node, value }) => ({ bit: bitOf.get(node) as SignalBit, value })),
          ] as const,
      );
      return own.length > 0 ? [{ facts, enables: recipe.code.isSwitched ? new Map(enables) : undefined }] : [];
    });
  return {
    original: original.netlist,
    units: [...parts.keys()],
    draft: (choices) => draft(read, original, ordersFor(choices), recipe),
  };
}

/** Makes the edit of one variable to no text at all, which shows what stands in its way. */
async function rehearsal(
  { rtl, sources }: MachineDesign,
  owner: ModuleInUnit,
  recipe: Recipe,
): Promise<(facts: Facts) => RegisterEdit | Obstacle> {
  const code = await readCode(owner);
  const constants = await constantsOf(code, rtl.modules);
  return (facts) => {
    const round: Round = {
      sources,
      modules: rtl.modules,
      change: () => undefined,
      markConditional: () => undefined,
      editorOf: () => Promise.resolve(editor),
    };
    const editor: ModuleEditor = new ModuleEditor(code, constants, round);
    try {
      const [edit] = editModule(editor, [{ facts, enables: recipe.code.isSwitched ? new Map() : undefined }], recipe);
      editor.finish();
      return edit;
    } catch (error) {
      if (error instanceof Refusal) return { why: error.message, location: error.location };
      throw error;
    }
  };
}

function unitOf({ rtl, sources }: MachineDesign, facts: Facts, { code }: Recipe, tried: RegisterEdit | Obstacle): Unit {
  const { owner, declared, bits, signals } = facts;
  const module = owner.syntax.name.text;
  const { file, start } = owner.unit.expanded.spanOf(declared.places[declared.places.length - 1]);
  const directive = directiveFor(owner, declared, sources);
  const isTriple = code.type === 'vote' && !code.isSwitched;
  const has =
    marksOf(owner, declared).find((mark) => mark !== CHECK_MARK && mark !== 'fsm-safe') ??
    vendorMarkOf(owner, declared, sources);
  const forbids = directive && directive.says !== 'triplicate' && (isTriple || directive.says !== 'do_not_triplicate');
  const obstacles: (Obstacle | undefined)[] = [
    has === undefined ? undefined : { why: `it has ${has} already` },
    forbids ? { why: `a comment says 'tmrg ${directive.says}'`, location: directive.location } : undefined,
    'why' in tried ? tried : undefined,
  ];
  return {
    name: [module, ...declared.labels, declared.name].join('.'),
    aliases: [
      `${module}.${declared.name}`,
      ...new Set(signals.map(({ instance, local }) => qualified(rtl, instance, stemOf(local)))),
      declared.name,
    ],
    location: locate(sources[file], start),
    flipFlops: bits.map(({ node }) => node),
    area: 'why' in tried ? 0 : areaOf(facts, code, tried),
    obstacle: obstacles.find(Boolean),
    isRequired: isTriple && directive?.says === 'triplicate',
  };
}

function areaOf(
  { signals, widths: [width], words }: Facts,
  code: Code,
  { lanes, decoders, valid }: RegisterEdit,
): number {
  const count = signals.reduce((total, { bits }) => total + bits.length, 0) / width;
  const { storage, encoder, decoder } = areasOf(code, width / (lanes ?? 1));
  if (!lanes || !words) return count * (storage + encoder + decoder + (valid ? 24 : 0));
  const stored = storage + (valid ? 24 : 0);
  const perWord = stored + (stored / 24) * MULTIPLEXER_AREA * (1 + decoders.length);
  return lanes * count * (perWord + (encoder + decoders.length * decoder) / (words[1] - words[0] + 1));
}

/** Each word of an array has an enable of its own. One text serves all instances, so several have no switches. */
function switchedUnits(unit: Unit, facts: Facts, neighbours: readonly Facts[]): [number | undefined, Unit][] {
  const isPlain = ({ owner, declared, signals }: Facts): boolean =>
    signals.length === 1 &&
    signals[0].local === declared.name &&
    isVector(shapeOf(declared.type ? textOf(owner.unit, declared.type) : ''));
  const switches = neighbours.filter(isPlain).flatMap(({ bits }) => bits.map(({ node }) => node));
  if (!facts.words) return [[undefined, { ...unit, switches }]];
  const words = new Map<number | undefined, number[]>();
  for (const { signal, node } of facts.bits) listed(words, signal.word).push(node);
  return Array.from(words, ([word, flipFlops]) => [
    word,
    { ...unit, name: `${unit.name}[${word}]`, aliases: [unit.name, ...unit.aliases], flipFlops, switches },
  ]);
}

async function draft(
  read: ReadDesign,
  original: MachineDesign,
  orders: readonly Order[],
  recipe: Recipe,
): Promise<Draft> {
  if (orders.length === 0) return unchanged(original);
  const revision = new Revision(read, original.netlist.name);
  const modules = new Map<string, Order[]>();
  for (const order of orders) listed(modules, order.facts.owner.syntax.name.text).push(order);
  const inEachModule = <Result>(edit: (editor: ModuleEditor, own: readonly Order[]) => Result): Promise<Result[]> =>
    revision.edit(async (round) => {
      const results: Result[] = [];
      for (const [name, own] of modules) results.push(edit(await round.editorOf(name), own));
      return results;
    });
  await inEachModule((editor, own) => {
    const all = own.map(({ facts }) => declaredAgain(editor.code, facts));
    const unnamed = all.filter((declared) => /^(enum|struct|union)\b/.test(typeOf(editor, declared)));
    for (const declared of new Map(unnamed.map((one) => [one.statement.start, one])).values())
      nameEnum(editor, declared);
  });
  await inEachModule((editor, own) =>
    declareApart(
      editor,
      own.map(({ facts }) => declaredAgain(editor.code, facts)),
    ),
  );
  await inEachModule((editor, own) => {
    const branches = own.map(({ facts }) => new Variable(editor, facts).branches);
    for (const branch of new Set(branches.flatMap(({ resets, clocked }) => [...resets, clocked])))
      editor.enclose(branch);
  });
  const edits = (await inEachModule((editor, own) => editModule(editor, own, recipe))).flat();
  const nets = new Map<string, string[]>();
  for (const { facts, alarm } of edits) if (alarm) listed(nets, facts.owner.syntax.name.text).push(alarm);
  const routed = await routeAlarmsOut(revision, original, nets, false);
  const { owner, declared } = orders[0].facts;
  const { design, notes } = await readEdited(revision, original, owner.unit.expanded.spanOf(declared.places[0]));

  const placement = new Placement(design, recipe.code);
  const stores = edits.flatMap((edit) => placement.storesOf(edit));
  const renamings = edits.map(({ facts, data }) => ({
    module: facts.owner.syntax.name.text,
    from: facts.declared.name,
    to: data,
  }));
  const { corrects, alarmAt, isSwitched, correctedPairs } = recipe.code;
  return {
    storage: {
      original: original.netlist,
      design: design.netlist,
      alarm: routed.port === undefined ? undefined : { port: routed.port, latency: 0 },
      copies: placement.copiesOf(original, [...renamings, ...routed.renamings]),
      stores,
      ...{ corrects, alarmAt, isSwitched, correctedPairs },
    },
    checkers: new Set(nodesWhere(design.netlist, (node) => placement.guards.has(design.instanceOf[node]))),
    files: revision.files,
    notes: [...routed.notes, ...notes, ...(edits.some(({ lanes }) => lanes) ? [MEMORY_NOTE] : [])],
  };
}

function unchanged({ netlist, rtl, sources }: MachineDesign): Draft {
  const { path, text } = sources[rtl.instances[0].module?.span.file ?? 0];
  return {
    storage: { original: netlist, design: netlist, copies: new Map(), stores: [], corrects: true },
    checkers: new Set(),
    files: [{ path, before: text, after: text }],
    notes: [],
  };
}
