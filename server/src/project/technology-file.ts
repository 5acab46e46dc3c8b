import * as z from 'zod/mini';
import { fitOfUpsetsPerDay, GENERIC, MOST_LOAD, type Technology } from '../analysis/technology.ts';
import { stemOf } from '../netlist/names.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Source } from '../netlist/source.ts';
import { described, parseJson } from './json-file.ts';

const VERSION = 1;
/** A microsecond: no gate, pulse or window is as long. */
const LONGEST = 1e6;

const PLAIN_GATE = /^(?:N?AND|X?N?OR|NOT|BUF)([1-9]\d*)$/;

const number = z.number({ error: 'expected a number' });
const positive = number.check(z.gt(0, { error: 'expected a number above 0' }));
const amount = number.check(z.gte(0, { error: 'expected a number of 0 or more' }));
const time = amount.check(z.lte(LONGEST, { error: `expected a time in ps, of at most ${LONGEST}` }));
const object = { error: 'expected an object' };
const list = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> =>
  z.array(item, { error: 'expected a list' });

const STATE = z.strictObject(
  {
    inputs: z
      .string({ error: 'expected a string' })
      .check(z.regex(/^[01]+$/, { error: 'expected a 0 or 1 for each pin' })),
    load: z._default(positive.check(z.lte(MOST_LOAD, { error: `expected at most ${MOST_LOAD}` })), 1),
    area: positive,
    diffusion: z.enum(['n', 'p'], { error: 'expected "n" or "p"' }),
    thresholds: list(
      z.tuple([time, time, positive], { error: 'expected [earliest, latest, charge]' }).check(
        z.refine(([earliest, latest]) => earliest > latest, {
          error: 'the earliest time before the edge is the larger, and comes first',
        }),
      ),
    ),
  },
  object,
);

/** `schemas/technology.schema.json` is made from this. */
export const TECHNOLOGY = z.strictObject(
  {
    $schema: z.optional(z.string()),
    version: z
      .literal(VERSION, { error: `expected "version": ${VERSION}` })
      .check(z.describe('The version of this format.')),
    name: described('What reports call it.', z.string({ error: 'expected a string' })),
    calibrated: described(
      'These figures are measured for your process and place, so rates are not labelled relative.',
      z.boolean({ error: 'expected true or false' }),
    ),
    flux: described('Particles per cm² and second.', positive),
    k: described('The share of the particles on a drain that leave charge there.', positive),
    slopes: described(
      'For N and P drains, the charge in fC by which the rate falls to 1/e.',
      z.strictObject({ n: positive, p: positive }, object),
    ),
    drainArea: described('The area of one drain, in µm².', positive),
    criticalCharge: described('The least charge that disturbs a node with one load, in fC.', positive),
    pulseGrowth: described('By how many ps a pulse widens when its charge grows by the factor e.', positive),
    pulseWidths: described(
      'The narrowest and the widest pulse in ps, for the physical profile and timed-parity.',
      z.tuple([time, time], { error: 'expected [narrowest, widest]' }).check(
        z.refine(([low, high]) => low <= high && high > 0, {
          error: 'expected the narrowest first, and a widest above 0',
        }),
      ),
    ),
    gateDelay: described(
      'The delay of one inverting stage with one load, in ps.',
      time.check(z.gt(0, { error: 'expected a number above 0' })),
    ),
    loadDelay: described('What each further load adds, in ps.', time),
    window: described('Set-up time plus hold time, in ps.', time),
    period: described('The clock period in ps. By default, the longest path and a tenth.', positive),
    flipFlopFit: described('Upsets of one flip-flop in a billion hours.', amount),
    upsetsPerBitDay: described('The same for a day.', amount),
    cells: described(
      'Characterised cells, by their name in the library, or as NAND2, NOT1 and so on.',
      z.record(
        z.string(),
        z.strictObject({ delays: z.optional(list(time)), states: z.optional(list(STATE)) }, object),
        object,
      ),
    ),
  },
  object,
);

/** What it leaves out is as in the generic technology. */
export function readTechnology(source: Source): Technology {
  const { value, locationOf } = parseJson(source, {
    name: 'the technology file',
    version: VERSION,
    schema: TECHNOLOGY,
  });
  const { upsetsPerBitDay, ...given } = value;
  for (const [name, { delays, states = [] }] of Object.entries(given.cells ?? {})) {
    const pins = Number(PLAIN_GATE.exec(name)?.[1] ?? delays?.length ?? states.at(0)?.inputs.length);
    if (delays && delays.length !== pins)
      throw new Refusal(`expected a delay for each pin, ${pins} in all`, locationOf(['cells', name, 'delays']));
    const wrong = states.findIndex(({ inputs }) => inputs.length !== pins);
    if (wrong >= 0)
      throw new Refusal(
        `expected a 0 or 1 for each pin, ${pins} in all`,
        locationOf(['cells', name, 'states', wrong, 'inputs']),
      );
  }
  if (upsetsPerBitDay === undefined) return { ...GENERIC, name: stemOf(source.path), ...given };
  if (given.flipFlopFit !== undefined)
    throw new Refusal('give only one of flipFlopFit and upsetsPerBitDay', locationOf(['upsetsPerBitDay']));
  return { ...GENERIC, name: stemOf(source.path), ...given, flipFlopFit: fitOfUpsetsPerDay(upsetsPerBitDay) };
}
