/** The command of our client that writes a report. */
export const REPORT_COMMAND = 'redoubt.report';

/** Request: `ReportParams` to `ReportResult`. It reports progress, can be cancelled, and writes nothing. */
export const REPORT = 'redoubt/report';

export interface ReportParams {
  /** An open document of the design. */
  readonly uri: string;
  /** Where the client will write it. The ending, `.html` or `.csv`, picks the form. */
  readonly output: string;
  readonly workDoneToken?: string;
}

export interface ReportResult {
  readonly text: string;
  /** What was left out or cut short, as clauses. */
  readonly gaps: readonly string[];
}
