// Our additions to the Language Server Protocol. The VS Code client imports this module, and no other of the server's.

/** Under `capabilities.experimental.redoubt`. A client that declares it has `HARDEN_COMMAND`, and gets `RESULTS`. */
export interface ClientExtras {
  readonly version: 1;
}

/** Under `capabilities.experimental.redoubt` in the server's answer. */
export interface ServerExtras {
  readonly schemes: readonly SchemeInfo[];
}

export interface SchemeInfo {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  /** The user gives a percentage for one of these. */
  readonly questions: readonly {
    readonly key: string;
    readonly label: string;
    readonly suggestions: readonly number[];
  }[];
}

export const HARDEN_COMMAND = 'redoubt.harden';
/** For other clients: the server asks for the budget, and writes the file. */
export const SERVER_HARDEN_COMMAND = 'redoubt.server.harden';

/** The one argument of both commands. */
export interface HardenArguments {
  readonly uri: string;
  readonly scheme: string;
  /** Options of the scheme, such as `{ "logicBudget": 50 }`. */
  readonly values?: Readonly<Record<string, number | string>>;
}

/** A request from the client. It changes no file. */
export const HARDEN = 'redoubt/harden';

export interface HardenParams extends HardenArguments {
  readonly workDoneToken?: string;
}

export interface HardenResult {
  readonly text: string;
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
