import { setTimeout as delay } from 'node:timers/promises';
import type { Hover, Position } from 'vscode-languageserver';
import { groupName } from '../analysis/groups.ts';
import { type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf } from '../netlist/netlist.ts';
import { count, percent } from '../report/wording.ts';
import { methodLine, netParagraphs, sitesParagraphs } from './hover-text.ts';
import { machineAt } from './machine-actions.ts';
import { commandLink, type Markup } from './markup.ts';
import type { Probed, Probes } from './probes.ts';
import {
  COMPARE_COMMAND,
  DIAGRAM_COMMAND,
  EXPLAIN_COMMAND,
  type ExplainArguments,
  HARDEN_COMMAND,
  type HardenArguments,
  type MachineArguments,
  PICK_COMMAND,
  type PickArguments,
  type RegisterArguments,
  REGISTERS_COMMAND,
} from './protocol.ts';
import { type Register, registerAt, SYNCHRONISER_NOTE } from './registers.ts';
import type { Snapshot } from './session.ts';
import { type Choice, targetAt } from './subjects.ts';
import { fileOf, type View } from './view.ts';

/** How long a hover waits for better figures than those at hand. */
const PATIENCE_MS = 20;
/** With no figures at hand, an editor's own "loading" is the best answer for a while. */
const FIRST_PATIENCE_MS = 20_000;
/** A module's errors are sampled when it is first asked about. */
const MODULE_PATIENCE_MS = 1500;
const MOST_CHOICES = 200;

export interface HoverStyle {
  readonly markup: Markup;
  readonly hasCommands: boolean;
}

export async function hoverAt(
  view: () => View | undefined,
  position: Position,
  style: HoverStyle,
): Promise<Hover | null> {
  let patience: Promise<false> | undefined;
  // A document moves to a session of its own if it turns out to be no part of its project.
  for (let session = view()?.session; session && !session.latest; session = view()?.session)
    if (!(await Promise.race([session.current(), (patience ??= delay(FIRST_PATIENCE_MS, false, { ref: false }))])))
      break;
  const deadline = delay(PATIENCE_MS, undefined);
  await Promise.race([view()?.session.current(), deadline]);
  const settled = view();
  return settled ? hoverIn(settled, position, style, deadline) : null;
}

async function hoverIn(
  { session, document, path }: View,
  position: Position,
  { markup, hasCommands }: HoverStyle,
  deadline: Promise<undefined>,
): Promise<Hover | null> {
  const { snapshot, isStale, isRead } = session;
  const file = snapshot ? fileOf(snapshot.sources, path) : -1;
  if (!snapshot || file < 0) return null;
  const pointer = {
    file,
    offset: document.offsetAt(position),
    then: snapshot.sources[file].text,
    now: document.getText(),
  };
  const target = targetAt(snapshot, pointer);
  if (!target) return null;
  const { choices, span } = target;
  const choice =
    session.picked.flatMap((picked) => choices.find((other) => other.path === picked) ?? []).at(0) ?? choices[0];
  const { subject } = choice;
  const isOutdated = isStale && !isRead;
  const machine = isStale ? undefined : machineAt(snapshot, file, pointer.offset);
  const probed = isOutdated ? {} : await probe(session.probes, snapshot, subject, deadline);
  const [figures, details] =
    subject.type === 'net'
      ? netParagraphs(snapshot, { ...subject, ...probed, machine }, markup)
      : sitesParagraphs(snapshot, { ...subject, ...probed }, markup);
  const request: HardenArguments = { uri: document.uri, scheme: 'atmr' };
  const pick: PickArguments = {
    uri: document.uri,
    position,
    instances: choices.slice(0, MOST_CHOICES).map((other) => ({ path: other.path, share: percent(other.share) })),
  };
  const stale = `${markup.strong('Stale:')} these figures are for the ${isRead ? 'last text without errors' : 'text before your last edit'}.`;
  const pickLink = hasCommands ? ` (${commandLink('pick another', PICK_COMMAND, pick)})` : '';
  const register = isStale ? undefined : registerAt(snapshot, file, pointer.offset);
  const designLinks =
    choices.length === 1 ? [commandLink('Generate approximate TMR module', HARDEN_COMMAND, request)] : [];
  const hardenLinks = machine
    ? machineLinks(machine, document.uri)
    : register
      ? registerLinks(register, document.uri)
      : designLinks;
  const links = [...hardenLinks, ...explainLinks(snapshot, subject, document.uri)];
  const paragraphs = [
    [
      ...(isStale ? [stale] : []),
      ...(choices.length > 1 ? [`${instanceLine(choice, choices, markup)}${pickLink}:`] : []),
      ...figures,
    ],
    [...details, ...(register?.isSynchroniser ? [SYNCHRONISER_NOTE] : [])],
    [markup.quiet(methodLine(snapshot)), ...(hasCommands && !isStale && links.length > 0 ? [links.join(' · ')] : [])],
  ];
  const value = paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join(markup.lineBreak)] : [])).join('\n\n');
  return {
    contents: { kind: markup.kind, value },
    range: { start: document.positionAt(span.start), end: document.positionAt(span.end) },
  };
}

async function probe(
  probes: Probes,
  snapshot: Snapshot,
  subject: Choice['subject'],
  deadline: Promise<undefined>,
): Promise<Probed> {
  if (subject.type === 'net') {
    const [perOutput, relations] = await Promise.all([
      Promise.race([probes.perOutput(snapshot, subject.node), deadline]),
      Promise.race([probes.relations(snapshot, subject.node), deadline]),
    ]);
    return { perOutput, relations };
  }
  if (subject.what !== 'module' && subject.what !== 'instance') return {};
  const patience = delay(MODULE_PATIENCE_MS, undefined, { ref: false });
  return { commonErrors: await Promise.race([probes.commonErrors(snapshot, subject.sites), patience]) };
}

function machineLinks(machine: Machine, uri: string): string[] {
  const target: MachineArguments = { uri, register: qualifiedName(machine) };
  const canHarden = MACHINE_SCHEMES.some(({ obstacle }) => !obstacle(machine));
  return [
    ...(canHarden ? [commandLink('Harden this machine', COMPARE_COMMAND, target)] : []),
    commandLink('Show state diagram', DIAGRAM_COMMAND, target),
  ];
}

function registerLinks({ path, isSynchroniser }: Register, uri: string): string[] {
  const target: RegisterArguments = { uri, register: path };
  return isSynchroniser ? [] : [commandLink('Harden this register', REGISTERS_COMMAND, target)];
}

/** For the instance that the hover shows. */
function explainLinks({ netlist }: Snapshot, subject: Choice['subject'], uri: string): string[] {
  const bits = subject.type === 'net' ? (subject.bus?.nodes ?? [subject.node]) : [];
  const stored = bits.find((node) => node >= 0 && kindOf(netlist, node) === Kind.FlipFlop);
  if (stored === undefined) return [];
  const target: ExplainArguments = { uri, register: groupName(netlist, stored) };
  return [commandLink('When is an upset harmless?', EXPLAIN_COMMAND, target)];
}

function instanceLine(choice: Choice, choices: readonly Choice[], markup: Markup): string {
  const place = choices.indexOf(choice);
  const which = place === 0 ? 'the most susceptible' : `number ${place + 1}`;
  return `In ${choice.path ? markup.name(choice.path) : 'the top'}, ${which} of ${count(choices.length, 'instance')}`;
}
