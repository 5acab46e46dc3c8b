import { typed } from '../../../verilog/code/declarations.ts';
import { isAt } from '../../fsm/subject.ts';
import { appendItems } from '../../text/alarm-nets.ts';
import { keepRegister, linesAfterDeclaration } from '../../text/declare.ts';
import { rangeText } from '../../text/layout.ts';
import { isPlainVote } from '../codes.ts';
import type { Write } from './assignments.ts';
import {
  alarmFor,
  checkNames,
  copyInitialStatements,
  generateLoop,
  type Job,
  keptLines,
  needsValid,
  type RegisterEdit,
} from './job.ts';
import { laneWidthOf, type Part, partOf, type ReadPort } from './memory-ports.ts';
import { grouped, plusOne } from './variable.ts';

interface Layout {
  readonly checks: readonly string[];
  readonly valid?: string;
  readonly lanes: number;
  /** Of one lane: its data bits, and those that it has in each of `checks`. */
  readonly laneBits: number;
  readonly checkBits: number;
}

/**
 * `mem[a] <= d` also writes `mem_check[a]`, and each `mem[b]` that is read goes through a decoder. A word that is
 * written in parts has check bits for each. Nothing is written back, so an upset stays until its word is next written.
 */
export function protectMemory(job: Job, ports: readonly ReadPort[]): RegisterEdit {
  const { variable, code, assignments, mark } = job;
  const { editor, declared, facts, type, dimensions, branches, writes, home } = variable;
  const [first, last] = variable.bounds as readonly [string, string];
  const hasValid = needsValid(job, code.copies > 0);
  const laneBits = code.copies > 0 && !hasValid ? facts.widths[0] : laneWidthOf(variable);
  const layout: Layout = {
    checks: checkNames(job),
    valid: hasValid ? editor.claim(`${declared.name}_valid`) : undefined,
    lanes: facts.widths[0] / laneBits,
    laneBits,
    checkBits: code.copies > 0 ? laneBits : code.rows(laneBits).length,
  };
  const { checks, valid, lanes, checkBits } = layout;
  const checkType = code.copies > 0 ? type : typed('reg', rangeText(lanes * checkBits));
  const initial = code.copies > 0 && declared.initialiser ? ` ${editor.quote(declared.initialiser)}` : '';
  const validRange =
    lanes > 1
      ? `${grouped(plusOne(last))}*${lanes}-1:${first === '0' ? 0 : `${grouped(first)}*${lanes}`}`
      : `${last}:${first}`;
  keepRegister(editor, declared, [mark]);
  linesAfterDeclaration(editor, declared, [
    ...checks.flatMap((check) => keptLines(job, `${checkType} ${check}${dimensions}${initial}`)),
    ...(valid ? keptLines(job, `reg [${validRange}] ${valid} = 0`) : []),
  ]);
  if (code.copies > 0) copyInitialStatements(job, checks);
  assignments.follow(declared, (write) => checkWrites(job, layout, write), writes);

  const clears = branches.resets.length > 0 ? variable.resets : facts.reset ? [facts.reset] : [];
  const clear = `${valid} ${variable.operator} 0;`;
  for (const branch of valid ? branches.resets : []) editor.prepend(branch, [clear]);
  if (valid && branches.resets.length === 0 && facts.reset)
    editor.prepend(branches.clocked, [`if (${isAt(facts.reset, true)}) ${clear}`]);

  const { wires, target, net } = alarmFor(job);
  const errors = target && editor.claim(`${declared.name}_errors`);
  const stems = ports.map((_, at) => `${declared.name}_read${ports.length > 1 ? at + 1 : ''}`);
  const words = stems.map((stem) => editor.claim(stem));
  words.forEach((word, at) => ports[at].places.forEach((place) => assignments.replaceRead(place, word)));
  linesAfterDeclaration(editor, declared, [`${typed('wire', variable.shape)} ${words.join(', ')};`]);
  const decoders = ports.map((port, at) =>
    decoderFor(job, layout, port, { stem: stems[at], word: words[at], errors, first: at * lanes }),
  );
  appendItems(editor, home, [
    '',
    ...wires,
    ...(errors ? [`wire [${ports.length * lanes - 1}:0] ${errors};`, `assign ${target} = |${errors};`] : []),
    ...decoders.flatMap(({ lines }) => lines),
  ]);
  return { facts, data: declared.name, checks, valid, clears, decoders, lanes, isScrubbed: false, alarm: net };
}

function validBit({ valid, lanes }: Layout, address: string, lane: number | string): string {
  return lanes > 1 ? `${valid}[${grouped(address)}*${lanes} + ${lane}]` : `${valid}[${address}]`;
}

function laneOf(word: string, lane: number | string, bits: number, { lanes }: Layout): string {
  if (lanes === 1) return word;
  return typeof lane === 'number'
    ? `${word}[${(lane + 1) * bits - 1}:${lane * bits}]`
    : `${word}[${grouped(lane)}*${bits} +: ${bits}]`;
}

function checkWrites({ variable, guards, code, isKept }: Job, layout: Layout, write: Write): string[] {
  const { checks, valid, laneBits, checkBits } = layout;
  const { address, selects, value, operator } = write;
  const copyLines = checks
    .slice(0, code.copies)
    .map(
      (copy, at) => `${isKept ? '' : guards.ownEnable(at)}${copy}${address}${selects} ${operator} ${value}${selects};`,
    );
  if (code.copies > 0 && !valid) return copyLines;
  const { low, width } = partOf(variable, write.ranges) as Part;
  const lanes = Array.from({ length: width / laneBits }, (_, at) =>
    typeof low === 'number' ? low / laneBits + at : `${grouped(low)}/${laneBits}${at > 0 ? ` + ${at}` : ''}`,
  );
  const checkLine = (lane: number | string): string =>
    `${laneOf(checks[0] + address, lane, checkBits, layout)} ${operator} ${guards.encoded(laneOf(value, lane, laneBits, layout), laneBits)[0]};`;
  return [
    ...(code.copies > 0 ? copyLines : lanes.map(checkLine)),
    ...(valid ? lanes.map((lane) => `${validBit(layout, address.slice(1, -1), lane)} ${operator} 1'b1;`) : []),
  ];
}

interface PortNames {
  readonly stem: string;
  readonly word: string;
  /** The errors of its lanes are the bits of this from `first` on. */
  readonly errors?: string;
  readonly first: number;
}

function decoderFor(
  job: Job,
  layout: Layout,
  { index, when }: ReadPort,
  { stem, word, errors, first }: PortNames,
): RegisterEdit['decoders'][number] & { lines: string[] } {
  const { variable, code, guards, assignments } = job;
  const { editor, facts, name: memory } = variable;
  const { checks, valid, lanes, laneBits, checkBits } = layout;
  const [[low, high], [least, greatest]] = [
    variable.bounds as readonly [string, string],
    facts.words as readonly [number, number],
  ];
  const [address, name] = [editor.claim(`${stem}_address`), editor.claim(`${stem}_guard`)];
  const addressBits = greatest.toString(2).length;
  const top = /^\d+$/.test(high) ? addressBits - 1 : `$clog2(${plusOne(high)})-1`;
  const given = assignments.quote(index);
  // An index has a width of its own, which an assignment would change.
  const lines = [
    `wire [${top}:0] ${address} = ${/^[\w$`]+(\[[^[\]]*\])*$/.test(given) ? given : `$unsigned(${given})`};`,
  ];
  const limits = [
    ...(least > 0 ? [`${address} >= ${low}`] : []),
    ...(greatest + 1 < 2 ** addressBits ? [`${address} <= ${high}`] : []),
  ];
  const exists = limits.length > 0 && !isPlainVote(code) ? editor.claim(`${stem}_exists`) : undefined;
  if (exists) lines.push(`wire ${exists} = ${limits.join(' && ')};`);
  const stored = `${memory}[${address}]`;
  if (!code.corrects) lines.push(`assign ${word} = ${stored};`);
  const lane = lanes > 1 ? editor.claim(`${stem}_lane`) : 0;
  const conditions = [...when, ...(exists ? [exists] : []), ...(valid ? [validBit(layout, address, lane)] : [])];
  const instance = guards.instance(
    lane ? 'guard' : name,
    { text: lane ? String(laneBits) : variable.widthText(word), bits: laneBits },
    {
      data: laneOf(code.corrects ? stored : word, lane, laneBits, layout),
      checks: checks.map((check) => laneOf(`${check}[${address}]`, lane, checkBits, layout)),
      valid: conditions.join(' && ') || undefined,
      corrected: code.corrects ? variable.asTarget(laneOf(word, lane, laneBits, layout)) : undefined,
      error: errors && `${errors}[${lane ? `${first} + ${lane}` : first}]`,
    },
  );
  lines.push(
    ...(lane ? [`genvar ${lane};`, ...generateLoop(job, [lane, '0', String(lanes - 1)], name, instance)] : [instance]),
  );
  return { name, exists, lines };
}
