import type { MachineDesign } from '../analysis/machines/find.ts';
import { findMergedCopies, type MergedCopies, type MergedParts } from '../analysis/merging/merged-copies.ts';
import { Aig } from '../engines/aig/aig.ts';
import { listed } from '../engines/lists.ts';
import type { Work } from '../engines/work.ts';
import { type Netlist, nodesWhere, pinCount, sourcesOf } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import type { SymbolTable } from '../netlist/symbols.ts';
import { attributesOf, declarationIn } from '../verilog/code/declarations.ts';
import { isModuleKept, isProcessKept } from '../verilog/code/keeps.ts';
import { KEEP_MODULE, KEEP_PROCESS, KEEP_REGISTER } from '../verilog/keep.ts';
import type { Declared, ModuleInUnit } from '../verilog/rtl/outline.ts';
import type { ReadDesign } from './rtl/emit-rtl.ts';
import { after, before } from './rtl/rewrite.ts';
import { declareApart } from './text/declare.ts';
import type { ModuleEditor } from './text/editor.ts';
import { asRtl, readEdited } from './text/finish.ts';
import { type ChangedFile, Revision, type Round } from './text/revision.ts';

//  reg [3:0] a, b, c;                  (* dont_touch = "true", ... *) reg [3:0] a /* synthesis syn_preserve = 1 */;
//  always @(posedge clk) ...     =>    ...
//                                      (* keep *) always @(posedge clk) ...

/** A larger netlist has been synthesised already, and is not worth a second reading as RTL. */
const MOST_NETLIST_NODES = 2000;

export interface KeptCopies {
  readonly files: readonly ChangedFile[];
  readonly kept: readonly MergedCopies[];
  readonly warnings: readonly string[];
}

/** Verilog that was read gate for gate has to be read again. That is for a small text with two equal parts. */
export function mayHaveCopies(netlist: Netlist, { instanceOf }: SymbolTable): boolean {
  if (netlist.cells || netlist.size > MOST_NETLIST_NODES) return false;
  const aig = new Aig();
  const literals = aig.addGraph(netlist, new Map(sourcesOf(netlist).map((node) => [node, aig.input()])));
  const gates = nodesWhere(netlist, (node) => pinCount(netlist, node) > 1);
  const owners = new Map(gates.map((gate) => [literals[gate], instanceOf[gate]]));
  return (
    new Set(netlist.flipFlops.map(({ next }) => literals[next])).size < netlist.flipFlops.length ||
    gates.some((gate) => owners.get(literals[gate]) !== instanceOf[gate])
  );
}

export async function mergedCopiesIn(read: ReadDesign, work: Work): Promise<MergedCopies[]> {
  const design = await asRtl(read);
  return design ? findMergedCopies(design.rtl.flat, work).map(({ finding }) => finding) : [];
}

/** Adds the keep rules for the findings at `places`, and reads the result back to see that nothing of them merges. */
export async function keepCopies(read: ReadDesign, places: readonly Span[], work: Work): Promise<KeptCopies> {
  const design = await asRtl(read);
  const all = design ? findMergedCopies(design.rtl.flat, work) : [];
  const chosen = all.filter(
    ({ finding: { span, obstacle } }) =>
      !obstacle && places.some(({ file, start }) => file === span.file && start === span.start),
  );
  if (!design || chosen.length === 0) throw new Refusal('there are no copies here that keep rules would save');

  work.step('Adding the keep rules');
  const revision = new Revision(read, design.netlist.name);
  const plan = planOf(design, chosen);
  // A comment after a name is for that name alone, so each needs a statement of its own.
  await revision.edit(async (round) => {
    for (const [module, { registers }] of plan) {
      const editor = await round.editorOf(module.syntax.name.text);
      declareApart(editor, unkept(editor, registers));
    }
  });
  await revision.edit((round) => addRules(round, plan));

  const { design: edited, notes } = await readEdited(revision, design, chosen[0].finding.span);
  const kept = chosen.map(({ finding }) => finding);
  if (mergedBits(findMergedCopies(edited.rtl.flat, work)) >= mergedBits(all))
    throw new Refusal('keep rules did not part these copies, so nothing was changed; give each a module of its own');
  return { files: revision.files, kept, warnings: notes };
}

function mergedBits(findings: readonly MergedParts[]): number {
  return findings.reduce((total, { bits, instances }) => total + bits.length + instances.size, 0);
}

/** A name's declarations and a module's blocks go by their number, which no edit here changes. */
interface ModulePlan {
  isSealed: boolean;
  readonly registers: Map<string, number[]>;
  readonly blocks: Set<number>;
}

function planOf({ rtl }: MachineDesign, chosen: readonly MergedParts[]): Map<ModuleInUnit, ModulePlan> {
  const plan = new Map<ModuleInUnit, ModulePlan>();
  const planFor = (module: ModuleInUnit): ModulePlan => {
    if (!plan.has(module)) plan.set(module, { isSealed: false, registers: new Map(), blocks: new Set() });
    return plan.get(module) as ModulePlan;
  };
  for (const { finding, instances, bits } of chosen) {
    for (const module of [...instances].flatMap((at) => rtl.instances[at].source ?? []))
      planFor(module).isSealed = !isModuleKept(module);
    for (const { storage } of bits) {
      const { declared, owner } = storage.name?.signal ?? {};
      // Such an attribute would keep a memory out of a RAM block.
      if (!declared || !owner || storage.isInMemory) continue;
      const { registers, blocks } = planFor(owner);
      const namesake = owner.syntax.declarations.get(declared.name)?.indexOf(declared) ?? 0;
      if (!registers.get(declared.name)?.includes(namesake)) listed(registers, declared.name).push(namesake);
      if (finding.kind === 'registers' && storage.process && !isProcessKept(owner, storage.process))
        blocks.add(owner.syntax.processes.indexOf(storage.process));
    }
  }
  return plan;
}

function unkept({ code }: ModuleEditor, registers: ModulePlan['registers']): Declared[] {
  return [...registers]
    .flatMap(([name, namesakes]) => namesakes.flatMap((at) => code.module.syntax.declarations.get(name)?.[at] ?? []))
    .filter((declared) => !/\bdont_merge\b/.test(code.textOf(attributesOf(declarationIn(code, declared)))));
}

async function addRules(round: Round, plan: ReadonlyMap<ModuleInUnit, ModulePlan>): Promise<void> {
  for (const [module, { isSealed, registers, blocks }] of plan) {
    const editor = await round.editorOf(module.syntax.name.text);
    const { code } = editor;
    const { syntax } = code.module;
    if (isSealed) {
      editor.linesBefore(code.text.lastIndexOf('module', syntax.name.start - 1), [KEEP_MODULE.before.trim()]);
      editor.insert(after(code.text.slice(0, syntax.header.end - 1).trimEnd().length, KEEP_MODULE.after));
    }
    for (const declared of unkept(editor, registers)) {
      const { node, declarators, index, isInHeader } = declarationIn(code, declared);
      if (isInHeader) editor.insert(before(node.start, KEEP_REGISTER.before));
      else editor.linesBefore(node.start, [KEEP_REGISTER.before.trim()]);
      editor.insert(after(declarators[index].end, KEEP_REGISTER.after));
    }
    for (const at of blocks) editor.insert(before(syntax.processes[at].start, KEEP_PROCESS.before));
  }
}
