import {
  type CancellationToken,
  type Connection,
  MessageType,
  ShowMessageNotification,
  type TextDocumentEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { labelOf, type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import type { ChangedFile } from '../harden/fsm/revision.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import { schemeNamed } from '../harden/registry.ts';
import { Refusal } from '../netlist/problem.ts';
import { Cancelled } from '../project/threads/job.ts';
import { describeLocation } from '../report/design.ts';
import { whyUndelivered } from '../report/hardening.ts';
import { briefCostAndGain, machineCostAndGain, machineHardeningText } from '../report/machine-hardening.ts';
import { describeMachine, describeProtection } from '../report/machines.ts';
import { lineEdits } from '../report/patch.ts';
import { stateDiagram } from '../report/state-diagram.ts';
import { escapeHtml, sentence } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import { machineAt } from './machine-actions.ts';
import type { MachineFixes } from './machine-fixes.ts';
import { locationOf, rangeOf } from './positions.ts';
import type {
  Diagram,
  MachineArguments,
  MachineCost,
  MachineFixArguments,
  MachineInfo,
  MachinesParams,
} from './protocol.ts';
import { whyUnanalysed } from './results.ts';
import type { Session, Snapshot } from './session.ts';
import type { Sessions } from './sessions.ts';
import { fileOf } from './view.ts';

const MOST_STATES_DRAWN = 80;

interface Found {
  readonly session: Session;
  readonly snapshot: Snapshot;
  readonly fixes: MachineFixes;
}

/** The answers to requests about state machines. Each is for the newest text. */
export class MachineRequests {
  constructor(
    private readonly connection: Connection,
    private readonly sessions: Sessions,
  ) {}

  async list({ uri, position }: MachinesParams): Promise<MachineInfo[]> {
    const { snapshot } = await this.current(uri);
    const view = this.sessions.get(uri);
    const pointed =
      view && position && machineAt(snapshot, fileOf(snapshot.sources, view.path), view.document.offsetAt(position));
    return (snapshot.machines ?? []).map((machine) => ({
      register: qualifiedName(machine),
      summary: describeMachine(machine),
      isAtPosition: machine === pointed,
      states: machine.states.map(labelOf),
      schemes: MACHINE_SCHEMES.map(({ name, title, summary, options, obstacle }) => ({
        name,
        title,
        summary,
        obstacle: obstacle(machine)?.why,
        options: options.map(({ key, value, help }) => ({ key, help, isFlag: value === 'flag' })),
      })),
    }));
  }

  async cost(request: MachineFixArguments, token: CancellationToken): Promise<MachineCost> {
    const { machine, fixes } = await this.machineFor(request);
    const result = await fixes.make(machine, schemeNamed(request.scheme, MACHINE_SCHEMES), request.values, {
      signal: signalOf(token),
    });
    if (!result.measures) throw new Refusal(whyUndelivered(result));
    return { brief: briefCostAndGain(result.measures) };
  }

  async diagram(request: MachineArguments): Promise<Diagram> {
    const { machine, snapshot } = await this.machineFor(request);
    const { length } = machine.states;
    if (length === 0 || length > MOST_STATES_DRAWN)
      throw new Refusal(
        `a diagram has room for ${MOST_STATES_DRAWN} states; 'redoubt analyze --format json' lists more`,
      );
    const { svg, targets } = stateDiagram(machine);
    return {
      svg,
      summary: escapeHtml(`${sentence(describeMachine(machine))} ${sentence(describeProtection(machine))}`),
      targets: targets.map((span) => locationOf(snapshot.sources, span, (file) => this.sessions.uriOf(file))),
    };
  }

  /** Builds and proves the edit, and has the client apply it as one, to the texts that it was made for. */
  async apply(request: MachineFixArguments, token: CancellationToken, hasVersions: boolean): Promise<void> {
    const { connection } = this;
    const scheme = schemeNamed(request.scheme, MACHINE_SCHEMES);
    const { machine, fixes, session } = await this.machineFor(request);
    const progress = await connection.window.createWorkDoneProgress();
    progress.begin(`Hardening ${machine.register}`, undefined, undefined, true);
    const changed = new Refusal('the text changed while the edit was being proved; take the quick fix again');
    const result = await fixes
      .make(machine, scheme, request.values, {
        signal: signalOf(token, progress.token),
        onStep: (step) => progress.report(step),
      })
      .catch((error: unknown) => {
        if (error instanceof Refusal && error.location)
          throw new Refusal(`${describeLocation(error.location)}: ${error.message}`);
        throw error instanceof Cancelled && session.fixes !== fixes ? changed : error;
      })
      .finally(() => progress.done());
    if (token.isCancellationRequested || progress.token.isCancellationRequested) throw new Cancelled();
    if (!result.files || !result.measures) throw new Refusal(`nothing was changed: ${whyUndelivered(result)}`);
    if (session.fixes !== fixes) throw changed;
    const label = `Harden ${machine.register} with ${scheme.title}`;
    const { applied, failureReason } = await connection.workspace.applyEdit({
      label,
      edit: this.editOf(result.files, hasVersions),
    });
    if (!applied) throw new Refusal(`the editor did not take the edit${failureReason ? `: ${failureReason}` : ''}`);
    connection.console.info([...machineHardeningText(result), ...result.warnings].join('\n'));
    const sentences = [
      `'${machine.register}' has ${scheme.title}, proved.`,
      machineCostAndGain(result.measures),
      ...result.warnings.map(sentence),
    ];
    await connection.sendNotification(ShowMessageNotification.type, {
      type: result.warnings.length > 0 ? MessageType.Warning : MessageType.Info,
      // A notification turns `[text](target)` into a link, and a name may hold anything.
      message: sentences.join(' ').replaceAll('](', '] ('),
    });
  }

  private editOf(files: readonly ChangedFile[], hasVersions: boolean): WorkspaceEdit {
    const changes = files.map(({ path, before, after }) => {
      const uri = this.sessions.uriOf(path);
      const sources = [{ path, text: before }];
      const edits = lineEdits(before, after).map(({ start, end, text }) => ({
        range: rangeOf(sources, { file: 0, start, end }),
        newText: text,
      }));
      return {
        textDocument: { uri, version: this.sessions.get(uri)?.document.version ?? null },
        edits,
      } satisfies TextDocumentEdit;
    });
    return hasVersions
      ? { documentChanges: changes }
      : { changes: Object.fromEntries(changes.map(({ textDocument, edits }) => [textDocument.uri, edits])) };
  }

  private async current(uri: string): Promise<Found> {
    await this.sessions.get(uri)?.session.machinesFound();
    const session = this.sessions.get(uri)?.session;
    if (!session) throw new Refusal('open a Verilog or SystemVerilog file first');
    const { snapshot, fixes } = session;
    if (!snapshot || !fixes || session.isStale) throw new Refusal(whyUnanalysed(session, this.sessions.settings));
    return { session, snapshot, fixes };
  }

  private async machineFor({ uri, register }: MachineArguments): Promise<Found & { machine: Machine }> {
    const found = await this.current(uri);
    const machine = found.snapshot.machines?.find(
      (other) => qualifiedName(other) === register || other.register === register,
    );
    if (!machine) throw new Refusal(`the design has no state machine '${register}' now`);
    return { ...found, machine };
  }
}
