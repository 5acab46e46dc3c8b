// Synthesis deletes redundancy unless it is told not to. These are the spellings of Yosys, Vivado, Quartus and
// Synplify; each tool passes over the others'. Synplify reads its comment only before the semicolon.

export interface KeepRule {
  readonly before: string;
  readonly after: string;
}

export const NO_RULE: KeepRule = { before: '', after: '' };

export const KEEP_MODULE: KeepRule = {
  before: '(* keep_hierarchy = "yes", dont_touch = "yes" *)\n',
  after: ' /* synthesis syn_hier = "hard" */',
};

export const KEEP_REGISTER: KeepRule = {
  before: '(* dont_touch = "true", preserve, dont_merge *) ',
  after: ' /* synthesis syn_preserve = 1 */',
};

/** A state register also keeps its code. */
export const KEEP_STATE: KeepRule = {
  before: '(* fsm_encoding = "none", dont_touch = "true", preserve, dont_merge *) ',
  after: ' /* synthesis syn_preserve = 1 syn_state_machine = 0 */',
};

export const KEEP_NET: KeepRule = {
  before: '(* keep, dont_touch = "true" *) ',
  after: ' /* synthesis syn_keep = 1 */',
};

/** Yosys merges equal flip-flops unless their `always` block is kept. */
export const KEEP_PROCESS: KeepRule = { before: '(* keep *) ', after: '' };

export function kept(rule: KeepRule, declaration: string): string {
  return `${rule.before}${declaration}${rule.after};`;
}
