// Our additions to the Language Server Protocol. The VS Code client imports this module, and no other of the server's.
import type { BlockKind } from './block-protocol.ts';

export * from './block-protocol.ts';
export * from './literal.ts';
export * from './report-protocol.ts';

/** Under `capabilities.experimental.redoubt`. A client that declares it has `HARDEN_COMMAND`, and gets `RESULTS`. */
export interface ClientExtras {
  readonly version: 1;
}

/** Under `capabilities.experimental.redoubt` in the server's answer. */
export interface ServerExtras {
  readonly blocks: readonly BlockKind[];
  readonly registerSchemes: readonly RegisterSchemeInfo[];
  readonly schemes: readonly SchemeInfo[];
  /** The forms of alarm that every detecting scheme has. */
  readonly alarmFlags: readonly Flag[];
}

export interface Flag {
  readonly key: string;
  readonly help: string;
}

export interface SchemeInfo {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  readonly effect: 'masks' | 'detects';
  /** It answers `CURVE`. */
  readonly hasCurve?: boolean;
  /** It takes the option `voters`. */
  readonly hasVoters?: boolean;
  /** The user gives a percentage for one of these. */
  readonly questions: readonly {
    readonly key: string;
    readonly label: string;
    readonly suggestions: readonly number[];
  }[];
}

export const HARDEN_COMMAND = 'redoubt.harden';
/** For other clients: the server asks for the scheme and the budget, and writes the file. */
export const SERVER_HARDEN_COMMAND = 'redoubt.server.harden';
export const EXPLORE_COMMAND = 'redoubt.explore';

/** Options of a scheme, such as `{ "logicBudget": 50 }`. */
export type Values = Readonly<Record<string, number | string | boolean>>;

/** Less than the whole design. */
export interface Part {
  /** The outputs and registers that a detecting scheme is to watch, as `--only` takes them. */
  readonly only?: string;
  /** A module under the top, to be hardened by itself. */
  readonly top?: string;
}

/** The one argument of these commands. They ask for what it leaves open. */
export interface ChoiceArguments extends Part {
  readonly uri: string;
  readonly scheme?: string;
  /** The schemes to choose from, or to explore. */
  readonly among?: readonly string[];
  readonly values?: Values;
}

export interface HardenArguments extends Omit<ChoiceArguments, 'among'> {
  readonly scheme: string;
}

/** A request from the client. It changes no file. */
export const HARDEN = 'redoubt/harden';

export interface HardenParams extends HardenArguments {
  readonly workDoneToken?: string;
  /** Deliver this point of a curve, and do not search. */
  readonly point?: PointChoice;
}

/** A notification from the client, with `{ workDoneToken }`: that `HARDEN` is to go on with its best result so far. */
export const WRAP_UP = 'redoubt/wrapUp';

/** A request from the client. It ends with the search; if it is cancelled, the points so far can still be picked. */
export const CURVE = 'redoubt/curve';

export interface CurveParams extends HardenArguments {
  /** The client's name for this search. */
  readonly id: string;
}

/** As `CURVE`, for many schemes on one plot. */
export const EXPLORE = 'redoubt/explore';

export interface ExploreParams extends Omit<ChoiceArguments, 'scheme'> {
  readonly id: string;
}

/** A request from the client: the views of an exploration are to advise for another budget or target. */
export const GOAL = 'redoubt/goal';

export interface GoalParams {
  readonly id: string;
  readonly goal: Values;
}

export interface PointChoice {
  readonly id: string;
  readonly index: number;
}

/** A notification from the server, while it answers `CURVE` or `EXPLORE`, and after `GOAL`. */
export const CURVE_NEWS = 'redoubt/curveNews';

export interface CurveNewsParams {
  readonly id: string;
  readonly step?: string;
  readonly view?: CurveView;
}

export interface PointName {
  readonly scheme: string;
  readonly index: number;
}

export interface CurveView {
  /** It holds no text from the design. The element of a point has `data-scheme`, and its index in `data-point`. */
  readonly svg: string;
  readonly style: string;
  /** Scheme by scheme, smallest first. */
  readonly points: readonly (PointName & { readonly overhead: number; readonly summary: string })[];
  /** How the figures were measured. */
  readonly method: string;
  /** The rest is of an exploration, and is plain text. */
  readonly advice?: readonly { readonly text: string; readonly point?: PointName }[];
  readonly table?: {
    readonly headings: readonly string[];
    readonly groups: readonly {
      readonly heading: string;
      readonly rows: readonly (PointName & { readonly cells: readonly string[] })[];
    }[];
  };
  readonly notes?: readonly string[];
}

export interface HardenResult {
  readonly text: string;
  /** The top's file, which the text replaces in the user's list. Absent if the design is no file. */
  readonly beside?: string;
  /** Follows the source's stem in the name of the new file. */
  readonly suffix: string;
  readonly extension: string;
  readonly summary: string;
  readonly warnings: readonly string[];
  readonly report: readonly string[];
}

/** A notification from the server. */
export const RESULTS = 'redoubt/results';

export const HEAT_LEVELS = 5;

export interface Results {
  readonly uri: string;
  readonly version: number;
  readonly state: 'working' | 'ready' | 'stale' | 'unanalysed';
  readonly label: string;
  readonly details: readonly string[];
  /** The lines of each level of heat, coolest first. Absent while the last ones still stand. */
  readonly heat?: readonly (readonly number[])[];
}

/** The server adds a module to the black boxes in `redoubt.json`. Its argument is `{ uri, module }`. */
export const SERVER_BLACK_BOX_COMMAND = 'redoubt.server.blackBox';

interface Position {
  readonly line: number;
  readonly character: number;
}

interface Location {
  readonly uri: string;
  readonly range: { readonly start: Position; readonly end: Position };
}

/** The server's command behind "Ignore ... on this line". It has the client apply the edit, unless the text has changed. */
export const SERVER_IGNORE_COMMAND = 'redoubt.server.ignore';

export interface EditArguments {
  readonly uri: string;
  readonly version: number;
  readonly edit: { readonly range: Location['range']; readonly newText: string };
}

/** The server's command, with `{ uri }`. Its answer is the text of `redoubt setup`. */
export const SERVER_SETUP_COMMAND = 'redoubt.server.setup';

/** The server's command. It adds keep rules to copies that synthesis would merge, and has the client apply that. */
export const SERVER_KEEP_COMMAND = 'redoubt.server.keepCopies';

export interface KeepArguments {
  readonly uri: string;
  /** Where their diagnostic starts. Without it, all copies of the design are kept. */
  readonly position?: Position;
}

/** A module of the design that a document shows: the one named, else the one at `position`, else the top. */
export interface ModuleArguments {
  readonly uri: string;
  readonly module?: string;
  readonly position?: Position;
}

/** As the options of `redoubt verify`. */
export interface ProofQuestion {
  readonly alarm?: string;
  readonly latency?: number;
  readonly faults?: 'seu' | 'set' | 'both';
}

export interface VerifyArguments extends ModuleArguments {
  /** Without it, the last one for the module holds; at first the server guesses the alarm, or asks. */
  readonly question?: ProofQuestion;
}

/** The client's command, with `ModuleArguments`. It asks the question. */
export const VERIFY_COMMAND = 'redoubt.verify';
/** The server's command, with `VerifyArguments`. Its answer is the verdict. */
export const SERVER_VERIFY_COMMAND = 'redoubt.server.verify';
/** The server's command, with `ModuleArguments`. That module's proof ends with what it has settled. */
export const SERVER_STOP_COMMAND = 'redoubt.server.stopProof';

/** A request from the client, with `ModuleArguments`. */
export const PROOF_CHOICES = 'redoubt/proofChoices';

export interface ProofChoices {
  readonly module: string;
  /** The top first. */
  readonly modules: readonly string[];
  /** The outputs that look like an alarm, and the others that could be one. */
  readonly quiet: readonly string[];
  readonly others: readonly string[];
  /** The question before, or the server's guess. */
  readonly last?: ProofQuestion;
}

/** One refutation of the module's last proof. */
export interface WaveformArguments {
  readonly uri: string;
  readonly module: string;
  readonly index: number;
}

export const WAVEFORM_COMMAND = 'redoubt.openWaveform';
/** The server's command. It writes the VCD file, and answers with its URI. */
export const SERVER_WAVEFORM_COMMAND = 'redoubt.server.waveform';

export interface ExplainArguments {
  readonly uri: string;
  /** From the top. */
  readonly register: string;
}

/** The client's command behind a link in the hover. */
export const EXPLAIN_COMMAND = 'redoubt.explainRegister';
/** A request from the client, with `ExplainArguments`. The answer is plain text. */
export const EXPLAIN = 'redoubt/explain';

export const RANKING_VIEW = 'redoubt.susceptibility';
/** VS Code makes this command for every view. */
export const RANKING_COMMAND = `${RANKING_VIEW}.focus`;
/** A request from the client, with `{ uri }`. The answer is null while there are no figures. */
export const RANKING = 'redoubt/ranking';

export interface RankingRow {
  readonly name: string;
  readonly share: string;
  readonly size: string;
  readonly location: Location;
}

export interface Ranking {
  readonly top: string;
  readonly isStale: boolean;
  readonly modules: readonly RankingRow[];
  readonly registers: readonly RankingRow[];
  /** Their `share` is the mean vulnerability of their bits. It is empty until the campaign has run. */
  readonly vulnerable: readonly RankingRow[];
  readonly nets: readonly RankingRow[];
}

/** The client's command behind a link in the hover. */
export const PICK_COMMAND = 'redoubt.pickInstance';

export interface PickArguments {
  readonly uri: string;
  readonly position: Position;
  readonly instances: readonly { readonly path: string; readonly share: string }[];
}

/** A notification from the client: hovers are to show this instance where they can. */
export const PICK = 'redoubt/pickInstance';

export interface PickParams {
  readonly uri: string;
  readonly path: string;
}

/** The one argument of the client's command, which asks for the rest. A register goes by its path from the top. */
export interface RegisterArguments {
  readonly uri: string;
  readonly register?: string;
}

export const REGISTERS_COMMAND = 'redoubt.hardenRegisters';

/** The server's command. It proves the edit, and has the client apply it. */
export const SERVER_REGISTERS_COMMAND = 'redoubt.server.hardenRegisters';

export interface RegisterFixArguments {
  readonly uri: string;
  readonly scheme: string;
  readonly values?: Values;
}

export interface RegisterSchemeInfo extends Pick<SchemeInfo, 'name' | 'title' | 'summary' | 'questions'> {
  /** It chooses the registers itself. */
  readonly takesBudgetOnly: boolean;
  readonly flags: ServerExtras['alarmFlags'];
}

/** A state machine of the design that a document shows. It is the one argument of both of these commands of the client. */
export interface MachineArguments {
  readonly uri: string;
  /** As `MODULE.REGISTER`. */
  readonly register: string;
}

export const COMPARE_COMMAND = 'redoubt.hardenMachine';
export const DIAGRAM_COMMAND = 'redoubt.showStateDiagram';

/** For any client: the server builds and proves the edit, and asks the client to apply it. */
export const SERVER_MACHINE_COMMAND = 'redoubt.server.hardenMachine';

export interface MachineFixArguments extends MachineArguments {
  readonly scheme: string;
  /** Options of the scheme, such as `{ "sticky": true }`. */
  readonly values?: Readonly<Record<string, boolean | string>>;
}

/** A request from the client. */
export const MACHINES = 'redoubt/machines';

export interface MachinesParams {
  readonly uri: string;
  readonly position?: Position;
}

export interface MachineInfo {
  readonly register: string;
  readonly summary: string;
  readonly isAtPosition: boolean;
  /** The reset state first. */
  readonly states: readonly string[];
  readonly schemes: readonly MachineSchemeInfo[];
}

export interface MachineSchemeInfo extends Omit<SchemeInfo, 'questions' | 'effect'> {
  /** Why it does not apply, if it does not. */
  readonly obstacle?: string;
  readonly options: readonly { readonly key: string; readonly help: string; readonly isFlag: boolean }[];
}

/** A request from the client, with `MachineFixArguments`. It builds, proves and measures, and changes no file. */
export const MACHINE_COST = 'redoubt/machineCost';

export interface MachineCost {
  readonly brief: string;
}

/** A request from the client, with `MachineArguments`. */
export const DIAGRAM = 'redoubt/stateDiagram';

export interface Diagram {
  /** An element with `data-target` stands for that entry of `targets`. */
  readonly svg: string;
  /** As HTML. */
  readonly summary: string;
  readonly targets: readonly Location[];
}
