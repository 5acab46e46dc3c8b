import type { CancellationToken } from 'vscode-languageserver';
import { labelOf, type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import type { MachineMeasures } from '../harden/fsm/measure.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import { schemeNamed } from '../harden/registry.ts';
import { Refusal } from '../netlist/problem.ts';
import { whyUndelivered } from '../report/hardening.ts';
import { briefCostAndGain, machineCostAndGain, machineHardeningText } from '../report/machine-hardening.ts';
import { describeMachine, describeProtection } from '../report/machines.ts';
import { stateDiagram } from '../report/state-diagram.ts';
import { escapeHtml, sentence } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import type { Edits, Found } from './edits.ts';
import { machineAt } from './machine-actions.ts';
import { locationOf } from './positions.ts';
import type {
  Diagram,
  MachineArguments,
  MachineCost,
  MachineFixArguments,
  MachineInfo,
  MachinesParams,
} from './protocol.ts';
import type { Sessions } from './sessions.ts';
import { fileOf } from './view.ts';

const MOST_STATES_DRAWN = 80;

/** The answers to requests about state machines. Each is for the newest text. */
export class MachineRequests {
  constructor(
    private readonly edits: Edits,
    private readonly sessions: Sessions,
  ) {}

  async list({ uri, position }: MachinesParams): Promise<MachineInfo[]> {
    const { snapshot } = await this.edits.current(uri);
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

  async apply(request: MachineFixArguments, token: CancellationToken): Promise<void> {
    const scheme = schemeNamed(request.scheme, MACHINE_SCHEMES);
    const { machine, fixes, session } = await this.machineFor(request);
    await this.edits.apply(
      {
        label: `Harden ${machine.register} with ${scheme.title}`,
        make: (options) => fixes.make(machine, scheme, request.values, options),
        isCurrent: () => session.fixes === fixes,
        log: machineHardeningText,
        tell: ({ measures }) =>
          `'${machine.register}' has ${scheme.title}, proved. ${machineCostAndGain(measures as MachineMeasures)}`,
      },
      token,
    );
  }

  private async machineFor({ uri, register }: MachineArguments): Promise<Found & { machine: Machine }> {
    const found = await this.edits.current(uri);
    const machine = found.snapshot.machines?.find(
      (other) => qualifiedName(other) === register || other.register === register,
    );
    if (!machine) throw new Refusal(`the design has no state machine '${register}' now`);
    return { ...found, machine };
  }
}
