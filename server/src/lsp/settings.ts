import * as z from 'zod/mini';
import { DEFAULT_PROFILE, PROFILES } from '../analysis/profile.ts';
import { DEFAULT_SEED, DEFAULT_VECTORS, MAX_VECTORS } from '../analysis/sampling.ts';
import { DEFAULT_LIMITS } from '../netlist/limits.ts';
import { SEVERITIES } from '../report/findings/codes.ts';

const AUTOMATIC_MAX_GATES = 200_000;
const PROOF_SECONDS = 60;
const STUCK_SECONDS = 180;

function whole(least: number, most: number, fallback: number): z.ZodMiniType<number> {
  return z.catch(z.int().check(z.gte(least), z.lte(most)), fallback);
}

/** A missing or mistyped value falls back on its default, and leaves the others alone. */
function section<Shape extends z.core.$ZodShape>(shape: Shape): z.ZodMiniCatch<z.ZodMiniObject<Shape>> {
  const object = z.object(shape);
  return z.catch(object, () => object.parse({}) as never);
}

const SETTINGS = section({
  analysis: section({
    vectors: whole(1, MAX_VECTORS, DEFAULT_VECTORS),
    state: z.catch(z.enum(['reachable', 'free']), 'reachable'),
    profile: z.catch(z.enum(PROFILES), DEFAULT_PROFILE),
    seed: whole(0, 2 ** 32 - 1, DEFAULT_SEED),
    maxGates: whole(0, 2 ** 24, AUTOMATIC_MAX_GATES),
    stuckAfter: whole(1, 86_400, STUCK_SECONDS),
  }),
  limits: section({
    maxFileMegabytes: whole(1, 500, DEFAULT_LIMITS.maxFileMegabytes),
    maxGates: whole(1, 2 ** 24, DEFAULT_LIMITS.maxGates),
    maxNesting: whole(1, 1000, DEFAULT_LIMITS.maxNesting),
    maxLoopSteps: whole(1, 2 ** 24, DEFAULT_LIMITS.maxLoopSteps),
    maxElaborationSeconds: whole(1, 86_400, DEFAULT_LIMITS.maxElaborationSeconds),
    maxMemoryBits: whole(0, 2 ** 24, DEFAULT_LIMITS.maxMemoryBits),
  }),
  diagnostics: section({
    severity: z.catch(z.record(z.string(), z.catch(z.optional(z.enum([...SEVERITIES, 'off'])), undefined)), {}),
  }),
  verify: section({ timeLimit: whole(1, 86_400, PROOF_SECONDS) }),
  heatMap: section({ shows: z.catch(z.enum(['susceptibility', 'vulnerability']), 'susceptibility') }),
  harden: section({ outputLanguage: z.catch(z.enum(['verilog', 'bench', 'blif']), 'verilog') }),
});

export type Settings = z.infer<typeof SETTINGS>;

/** Reads what a client holds under `redoubt`. */
export function readSettings(given: unknown): Settings {
  return SETTINGS.parse(given);
}
