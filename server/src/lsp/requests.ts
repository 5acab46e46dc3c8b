// What requests may hold, and how their failures are answered.
import { ErrorCodes, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import * as z from 'zod/mini';
import { Refusal } from '../netlist/problem.ts';
import { Cancelled, WorkerLost } from '../project/threads/job.ts';
import { unlinked } from './literal.ts';

const MOST_LATENCY = 64;

const POSITION = z.object({ line: z.int(), character: z.int() });
const VALUES = z.record(z.string(), z.union([z.number(), z.string(), z.boolean()]));
export const CHOICE_ARGUMENTS = z.object({
  uri: z.string(),
  scheme: z.optional(z.string()),
  among: z.optional(z.array(z.string()).check(z.minLength(1))),
  values: z.optional(VALUES),
  only: z.optional(z.string()),
  top: z.optional(z.string()),
});
export const GOAL_PARAMS = z.object({ id: z.string(), goal: VALUES });

export const MACHINE_ARGUMENTS = z.object({ uri: z.string(), register: z.string() });
export const FIX_ARGUMENTS = z.extend(MACHINE_ARGUMENTS, {
  scheme: z.string(),
  values: z.optional(z.record(z.string(), z.union([z.boolean(), z.string()]))),
});

export const REGISTER_ARGUMENTS = z.object({ uri: z.string(), scheme: z.string(), values: z.optional(VALUES) });

export const KEEP_ARGUMENTS = z.object({
  uri: z.string(),
  position: z.optional(POSITION),
});

export const MODULE_ARGUMENTS = z.extend(KEEP_ARGUMENTS, { module: z.optional(z.string()) });
export const VERIFY_ARGUMENTS = z.extend(MODULE_ARGUMENTS, {
  question: z.optional(
    z.object({
      alarm: z.optional(z.string()),
      latency: z.optional(z.int().check(z.gte(0), z.lte(MOST_LATENCY))),
      faults: z.optional(z.enum(['seu', 'set', 'both'])),
    }),
  ),
});
export const WAVEFORM_ARGUMENTS = z.object({ uri: z.string(), module: z.string(), index: z.int() });

export const BLACK_BOX_ARGUMENTS = z.object({ uri: z.string(), module: z.string() });

export const BLOCK_CHOICE = z.object({ kind: z.string(), values: z.optional(VALUES) });
export const GENERATE_PARAMS = z.extend(BLOCK_CHOICE, {
  output: z.string(),
  hasTestbench: z.optional(z.boolean()),
  design: z.optional(z.string()),
  workDoneToken: z.optional(z.string()),
});

export const SETUP_ARGUMENTS = z.object({ uri: z.string() });

export const EDIT_ARGUMENTS = z.object({
  uri: z.string(),
  version: z.int(),
  edit: z.object({ range: z.object({ start: POSITION, end: POSITION }), newText: z.string() }),
});

export function parsed<Value>(schema: z.ZodMiniType<Value>, given: unknown, shape: string): Value {
  const { data } = schema.safeParse(given);
  if (data === undefined) throw new ResponseError(ErrorCodes.InvalidParams, `expected ${shape}`);
  return data;
}

/** An editor shows the message of a failure in a notification. */
export async function answered<Result>(answer: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await answer();
  } catch (error) {
    if (error instanceof Cancelled) throw new ResponseError(LSPErrorCodes.RequestCancelled, error.message);
    if (!(error instanceof Refusal || error instanceof WorkerLost)) throw error;
    throw new ResponseError(LSPErrorCodes.RequestFailed, unlinked(error.message));
  }
}
