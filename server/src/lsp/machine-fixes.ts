import { type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import type { MachineHardening } from '../harden/fsm/harden-machines.ts';
import { REGISTER } from '../harden/fsm/options.ts';
import { MACHINE_SCHEMES, type MachineScheme } from '../harden/fsm/schemes.ts';
import type { KeptCopies } from '../harden/keep-copies.ts';
import { optionWords } from '../harden/options.ts';
import type { RegisterHardening } from '../harden/registers/harden-registers.ts';
import type { RegisterScheme } from '../harden/registers/schemes.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import { hardenMachineJob, hardenRegistersJob, keepCopiesJob, type RevisionRequest } from '../project/editor-jobs.ts';
import type { RunOptions, Thread } from '../project/threads/thread.ts';

/** The proved edits for one state of the files. That of a machine is made once, whether to show its cost or to apply it. */
export class MachineFixes {
  private readonly running = new Map<string, Promise<MachineHardening>>();
  private readonly done = new Map<string, MachineHardening>();

  /** The signal in `options` ends all work when the files change. */
  constructor(
    private readonly thread: Thread,
    private readonly design: RevisionRequest,
    private readonly seed: number,
    private readonly options: RunOptions & { readonly signal: AbortSignal },
  ) {}

  known(machine: Machine, scheme: MachineScheme): MachineHardening | undefined {
    return this.done.get(keyOf(scheme, valuesFor(machine, {})));
  }

  make(
    machine: Machine,
    scheme: MachineScheme,
    given: OptionValues = {},
    asked: RunOptions = {},
  ): Promise<MachineHardening> {
    const { design, seed } = this;
    const values = valuesFor(machine, given);
    const key = keyOf(scheme, values);
    const job =
      this.running.get(key) ??
      this.thread.run(hardenMachineJob, { design, scheme: scheme.name, values, seed }, this.optionsFor(asked));
    this.running.set(key, job);
    job.then(
      (result) => this.done.set(key, result),
      () => this.running.delete(key),
    );
    return job;
  }

  /** These are not kept, since nothing shows their cost in advance. */
  forRegisters(scheme: RegisterScheme, values: OptionValues, asked: RunOptions): Promise<RegisterHardening> {
    const { design, seed } = this;
    return this.thread.run(hardenRegistersJob, { design, scheme: scheme.name, values, seed }, this.optionsFor(asked));
  }

  forCopies(places: readonly Span[], asked: RunOptions): Promise<KeptCopies> {
    return this.thread.run(keepCopiesJob, { design: this.design, places }, this.optionsFor(asked));
  }

  /** One at a time, so that a fix that the user asks for waits for one other at most. */
  async measureAll(machines: readonly Machine[]): Promise<void> {
    for (const machine of machines) {
      for (const scheme of MACHINE_SCHEMES.filter(({ obstacle }) => !obstacle(machine)))
        await this.make(machine, scheme).catch((error: unknown) =>
          error instanceof Refusal ? undefined : Promise.reject(error as Error),
        );
    }
  }

  /** A fix that the user asked for comes with a signal. */
  private optionsFor({ signal, onStep }: RunOptions): RunOptions {
    const { options } = this;
    return signal
      ? { ...options, signal: AbortSignal.any([options.signal, signal]), onStep, isAttended: true }
      : options;
  }
}

function valuesFor(machine: Machine, given: OptionValues): OptionValues {
  return { ...given, [REGISTER.key]: qualifiedName(machine) };
}

function keyOf({ name }: MachineScheme, values: OptionValues): string {
  return JSON.stringify([name, optionWords(values)]);
}
