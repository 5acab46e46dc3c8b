import type { MachineDesign } from '../../../analysis/machines/find.ts';
import { controlsOf } from '../../../analysis/machines/registers.ts';
import { listed } from '../../../engines/lists.ts';
import { HIGH, LOW } from '../../../netlist/word-level.ts';
import type { Bits, Codeword, Decoder, Store } from '../../../prove/storage/storage.ts';
import { qualified, type Signal } from '../../../verilog/rtl/flat.ts';
import type { Renaming } from '../../text/route.ts';
import type { Code } from '../codes.ts';
import { stemOf } from './facts.ts';
import { checkPorts } from './guards.ts';
import type { RegisterEdit } from './job.ts';

/** Finds what the edits have made in the design that was read back. */
export class Placement {
  /** The instances of decoders. */
  readonly guards = new Set<number>();
  /** By full name, the words of a variable in order. */
  private readonly signals = new Map<string, Signal[]>();
  private readonly flipFlops = new Map<Signal, number[]>();
  /** By the path of an instance or of the generate loop around it, the instances with their index there. */
  private readonly instances = new Map<string, { instance: number; index: number }[]>();

  constructor(
    private readonly design: MachineDesign,
    private readonly code: Code,
  ) {
    const { rtl, netlist } = design;
    for (const signal of rtl.signals.toSorted((a, b) => (a.word ?? 0) - (b.word ?? 0)))
      listed(
        this.signals,
        qualified(rtl, signal.instance, signal.word === undefined ? signal.local : stemOf(signal.local)),
      ).push(signal);
    rtl.storage.forEach(
      ({ name }, at) => name && (listed(this.flipFlops, name.signal)[name.bit] = netlist.flipFlops[at].node),
    );
    rtl.instances.forEach(({ path }, instance) => {
      const [, loop = path, index = 0] = /^(.*)\[(\d+)\]\.guard$/.exec(path) ?? [];
      listed(this.instances, loop).push({ instance, index: Number(index) });
    });
  }

  storesOf(edit: RegisterEdit): Store[] {
    const { owner } = edit.facts;
    const homes = [...this.signals].filter(
      ([, [{ declared, owner: module }]]) =>
        declared?.name === edit.checks[0] && module?.syntax.name.text === owner.syntax.name.text,
    );
    if (homes.length === 0) throw new Error(`the edited text lacks '${edit.checks[0]}'`);
    return homes.flatMap(([name, [{ instance }]]) =>
      this.storesIn(edit, name.slice(0, -edit.checks[0].length), instance),
    );
  }

  /** From each flip-flop of a variable that has a new name to the one that it was in the original. */
  copiesOf(original: MachineDesign, renamings: readonly Renaming[]): Map<number, number> {
    const keyed = (
      { rtl, netlist }: MachineDesign,
      nameOf: (signal: Signal) => string | undefined,
    ): [string, number][] =>
      rtl.storage.flatMap(({ name }, at) => {
        const local = name && nameOf(name.signal);
        return local
          ? [[`${qualified(rtl, name.signal.instance, local)} ${name.bit}`, netlist.flipFlops[at].node]]
          : [];
      });
    const before = new Map(keyed(original, ({ local }) => local));
    const earlier = new Map(renamings.map(({ module, from, to }) => [`${module} ${to}`, from]));
    const after = keyed(this.design, ({ local, declared, owner }) => {
      const from = earlier.get(`${owner?.syntax.name.text} ${declared?.name}`);
      const at = local.lastIndexOf(declared?.name ?? '');
      return from && local.slice(0, at) + from + local.slice(at + (declared?.name.length ?? 0));
    });
    return new Map(after.flatMap(([key, node]) => (before.has(key) ? [[node, before.get(key) as number]] : [])));
  }

  private storesIn(edit: RegisterEdit, scope: string, instance: number): Store[] {
    const { facts, lanes = 1, isScrubbed } = edit;
    const name = scope + facts.declared.name;
    const wordsOf = (variable: string, isArray: boolean): Bits[] => {
      const words = this.named(scope + variable).map((signal) =>
        signal.bits.map((_, bit) => this.flipFlops.get(signal)?.at(bit)),
      );
      return isArray ? words : [words.flat()];
    };
    const [data, ...checks] = [edit.data, ...edit.checks].map((variable) =>
      wordsOf(variable, facts.words !== undefined),
    );
    const [valids] = edit.valid === undefined ? [] : wordsOf(edit.valid, false);
    const codeword = (at: number, lane: number): Codeword => {
      const part = (bits: Bits): Bits => bits.slice((lane * bits.length) / lanes, ((lane + 1) * bits.length) / lanes);
      return {
        data: part(data[at]),
        checks: checks.flatMap((words) => part(words[at])),
        valid: valids?.at(edit.lanes ? at * lanes + lane : 0),
      };
    };
    const decoders = edit.decoders.flatMap(({ name: own, word, exists }) =>
      (this.instances.get(scope + own) ?? []).map(({ instance: guard, index }) => ({
        index: word ?? index,
        decoder: this.decoderIn(guard, exists && scope + exists),
      })),
    );
    if (decoders.length === 0) throw new Error(`the edited text lacks the decoders of '${name}'`);
    const clears = controlsOf(this.design, instance, edit.clears);
    const storeOf = (words: Codeword[], wanted: number): Store => ({
      name,
      words,
      decoders: decoders.flatMap(({ index, decoder }) => (index === wanted && decoder ? [decoder] : [])),
      isScrubbed,
      clears,
    });
    if (edit.lanes)
      return Array.from({ length: lanes }, (_, lane) =>
        storeOf(
          data.map((__, at) => codeword(at, lane)),
          lane,
        ),
      );
    const first = facts.words ? (this.named(scope + edit.data)[0].word ?? 0) : 0;
    return decoders.map(({ index }) => storeOf([codeword(index - first, 0)], index));
  }

  /** Nothing for one that the parameters have switched off. */
  private decoderIn(instance: number, exists?: string): Decoder | undefined {
    const { rtl } = this.design;
    const wiresOf = (port: string): readonly number[] =>
      this.signals.get(qualified(rtl, instance, port))?.at(0)?.bits ?? [];
    const nodesOf = (wires: readonly number[]): Bits =>
      wires.map(rtl.nodeOf).map((node) => (node < 0 ? undefined : node));
    const [data, corrected, expected, [error]] = ['data', 'corrected', 'expected', 'error'].map((port) =>
      nodesOf(wiresOf(port)),
    );
    const isOn = wiresOf('valid').map(rtl.netOf).at(0);
    this.guards.add(instance);
    if (isOn === LOW) return undefined;
    return {
      data,
      checks: nodesOf(checkPorts(this.code).flatMap(wiresOf)),
      expected: this.code.copies > 0 ? checkPorts(this.code).flatMap(() => data) : expected,
      valid: isOn === HIGH ? undefined : nodesOf(wiresOf('valid')).at(0),
      corrected,
      error,
      exists: exists === undefined ? undefined : nodesOf(this.named(exists)[0].bits)[0],
    };
  }

  private named(name: string): Signal[] {
    const found = this.signals.get(name);
    if (!found) throw new Error(`the edited text lacks '${name}'`);
    return found;
  }
}
