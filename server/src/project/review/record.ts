import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { decodeText } from '../../formats/decode.ts';
import type { Source } from '../../netlist/source.ts';
import type { Input, Review } from '../../report/review/review.ts';
import { count, grouped } from '../../report/wording.ts';
import { explained } from '../files.ts';
import { NO_WORKLOAD } from '../workloads.ts';
import type { ReviewOptions, ReviewSubject } from './request.ts';

// What it takes to make a report again.

/** The files beside the sources that the figures depend on. */
export function dataFilesOf({
  request: { spec },
}: Pick<ReviewSubject, 'request'>): { path: string; role: Input['role'] }[] {
  const named: [string | undefined, Input['role']][] = [
    ...(spec.liberty ?? []).map((path): [string, Input['role']] => [path, 'library']),
    [spec.technology, 'technology'],
    [spec.workload, 'workload'],
    [spec.testWorkload, 'workload'],
  ];
  return named.flatMap(([path, role]) => (path === undefined || path === NO_WORKLOAD ? [] : [{ path, role }]));
}

export async function inputsOf(subject: ReviewSubject): Promise<Input[]> {
  const { design, reading, original, show = (file) => file } = subject;
  const inputs: Input[] = [
    ...reading.sources.map((source, at): Input => ({
      path: design.sources[at].path,
      role: 'design',
      ...hashOfSource(source),
    })),
    ...(original?.sources ?? []).map((source): Input => ({
      path: source.path,
      role: 'original',
      ...hashOfSource(source),
    })),
  ];
  for (const { path, role } of dataFilesOf(subject)) {
    // A dump can be larger than the memory.
    const hash = createHash('sha256');
    await pipeline(fs.createReadStream(path), hash);
    inputs.push({ path: show(path), role, sha256: hash.digest('hex') });
  }
  return inputs;
}

/** Of the file's bytes, as `sha256sum` gives it, if they are the text that was read. */
function hashOfSource({ path, text }: Source): Pick<Input, 'sha256' | 'isUnsaved'> {
  const bytes = fs.existsSync(path) ? explained(`read ${path}`, () => fs.readFileSync(path)) : undefined;
  const isUnsaved = !bytes || decodeText(bytes) !== text;
  return {
    sha256: createHash('sha256')
      .update(isUnsaved ? text : bytes)
      .digest('hex'),
    isUnsaved,
  };
}

export function settingsOf(
  { design: { netlist }, request: { spec } }: ReviewSubject,
  options: ReviewOptions,
  { susceptibility, alarm, campaign, verification, exploration }: Omit<Review, 'settings' | 'inputs'>,
): Review['settings'] {
  const pairs = (values = {}): string[] => Object.entries<string>(values).map(([name, value]) => `${name}=${value}`);
  const { flipFlops, syncResets = [], names } = netlist;
  const resets = [...syncResets, ...flipFlops.flatMap((flipFlop) => flipFlop.resets)];
  const { vectors, state } = susceptibility.sampling;
  const { sampling, options: struck } = campaign?.summary ?? {};
  const settings: [string, readonly (string | false | undefined)[] | undefined][] = [
    ['Top', [netlist.name]],
    ['Parameters', pairs(spec.parameters)],
    ['Macros', pairs(spec.defines)],
    ['Black boxes', spec.blackboxes],
    ['Clocks', flipFlops.map(({ clock }) => clock && names[clock.input])],
    ['Resets', resets.map(({ input, level }) => `${names[input]} at ${level}`)],
    ['Numbers', spec.numbers],
    ['Ranking', [`profile ${susceptibility.weighing.profile}`, count(vectors, 'vector'), state && `${state} states`]],
    ['Campaign', sampling && struck && [`${count(sampling.runs, 'run')} for each site`, count(struck.cycles, 'cycle')]],
    ['Alarm', alarm && [alarm.alarm, alarm.twoRail && 'two rails', `latency ${alarm.latency}`]],
    [
      'Proof',
      verification && [`faults ${verification.faults}`, `time limit ${grouped(Math.ceil(options.timeLimit))} s`],
    ],
    ['Schemes', exploration?.trials.map(({ scheme }) => scheme.name)],
  ];
  return settings.flatMap(([name, values]) => {
    const said = [...new Set(values?.filter(Boolean))].join(', ');
    return said ? [[name, said] as const] : [];
  });
}
