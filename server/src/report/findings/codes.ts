import type { Span } from '../../netlist/source.ts';

/** The gravest first. */
export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const REFUTED = 'protection-refuted';

export interface CodeRecord {
  readonly severity: Severity;
  readonly title: string;
  /** What it means, and what to do. */
  readonly help: string;
}

const code = (severity: Severity, title: string, help: string): CodeRecord => ({ severity, title, help });

export const CODES = {
  syntax: code('error', 'The text is not valid in its language', 'The message says what was expected.'),
  'unknown-gate': code('error', 'A BENCH gate type is not known', 'Use one of the types that the manual lists.'),
  // These three may well be elsewhere in the user's project.
  'unknown-module': code('warning', 'A module was not found', 'Name its file or library, or make it a black box.'),
  'unknown-macro': code(
    'warning',
    'A macro is not defined',
    'Give it with -D or in redoubt.json, or list the file that defines it first.',
  ),
  'missing-file': code('warning', 'An include was not found', 'Name its folder with -I or in redoubt.json.'),
  elaboration: code(
    'error',
    'The RTL does not elaborate',
    'The first mistake is shown, in the words of slang or Yosys.',
  ),
  project: code(
    'error',
    'A file of the project has a mistake',
    'It is in redoubt.json, a file list, a Liberty file or a workload.',
  ),
  'bad-connection': code(
    'error',
    'A gate or instance is wrongly connected',
    'It has the wrong number of pins or a port that its module lacks, or a module instantiates itself.',
  ),
  'undriven-net': code('error', 'A net is read but not driven', 'Most often its name is mistyped.'),
  'multiple-drivers': code('error', 'A net has two drivers', 'The message names the line of the first.'),
  'combinational-loop': code(
    'error',
    'Gates feed themselves with no flip-flop on the way',
    'The message lists the nets on the loop.',
  ),
  unsupported: code('error', 'Redoubt does not read this construct', 'Rewrite it, or make its module a black box.'),
  limit: code('error', 'The design is over a limit', 'The message names the option and the setting that raise it.'),
  'mux-order': code(
    'information',
    'Tools disagree on the pins of a BENCH MUX',
    'Redoubt takes the first pin as the select, which chooses the second at 1 and the third at 0.',
  ),
  assumption: code('information', 'The text left a choice', 'The message says what was chosen.'),
  simplified: code(
    'hint',
    'The model is simpler than the hardware',
    'The figures and proofs hold for the model that the message describes.',
  ),
  'untestable-logic': code(
    'information',
    'No test can reveal a stuck-at fault on this gate',
    'The logic is redundant: it is a mistake, or protection that synthesis will remove unless it is kept.',
  ),
  'dominant-gate': code(
    'information',
    'One site causes a large share of the failures',
    'Harden it first; redoubt explore says which scheme fits a budget.',
  ),
  'random-resistant': code(
    'information',
    'Random patterns will hardly test this net',
    'Add a test point or directed vectors, and give a workload for the figures.',
  ),
  'merged-copies': code(
    'warning',
    'Synthesis will merge redundant copies',
    'Copies that are voted or compared have equal inputs, so one is left and the protection is gone. Add keep rules.',
  ),
  [REFUTED]: code(
    'error',
    'A proof of the protection failed',
    'In the run that the message tells, an output goes wrong or the alarm rises with no fault. redoubt verify --traces writes its waves.',
  ),
  'fsm-lockup': code(
    'warning',
    'An upset can lock a state machine up',
    'From some unused code, no inputs lead back to a state. redoubt harden fsm-safe ends this at the least cost.',
  ),
  'fsm-x-default': code(
    'warning',
    'Synthesis chooses where unused state codes lead',
    'Replace the x or full_case with a way back to a state, as redoubt harden fsm-safe does.',
  ),
  'fsm-distance': code(
    'information',
    'One upset turns a state into another',
    'Two states differ in one bit, so nothing can tell. redoubt harden fsm-parity flags it.',
  ),
  'fsm-stale-guard': code(
    'warning',
    'A guard no longer fits its state machine',
    'The machine was changed after it was hardened. Give the copy in the guard the same change.',
  ),
} as const;

export type DiagnosticCode = keyof typeof CODES;

export const DEFAULT_SEVERITY = Object.fromEntries(
  Object.entries(CODES).map(([name, { severity }]) => [name, severity]),
) as Record<DiagnosticCode, Severity>;

/** Something that the editor marks, and that the command line gives as SARIF. */
export interface Finding<Code extends string = DiagnosticCode> {
  readonly code: Code;
  readonly message: string;
  readonly span: Span;
  /** The net or register that it is about, which outlasts edits that move it or change its figures. */
  readonly subject?: string;
}
