import { type CodeAction, CodeActionKind, type Diagnostic, type Range } from 'vscode-languageserver';
import { DESIGN_SCHEMES } from '../harden/registry.ts';
import type { Scheme } from '../harden/scheme.ts';
import { designOf } from '../report/design.ts';
import { type ChoiceArguments, EXPLORE_COMMAND, HARDEN_COMMAND, SERVER_HARDEN_COMMAND } from './protocol.ts';
import { type Selected, selectedIn } from './selection.ts';
import { fileOf, type View } from './view.ts';

export function selectionOf({ session: { latest }, document, path }: View, range: Range): Selected | undefined {
  const design = latest?.reading && designOf(latest.reading);
  const [start, end] = [document.offsetAt(range.start), document.offsetAt(range.end)];
  return design && selectedIn(design, { file: fileOf(design.sources, path), start, end });
}

export interface Occasion {
  readonly isOurs: boolean;
  readonly diagnostics: readonly Diagnostic[];
  readonly selected?: Selected;
  /** The user has marked text, so what is for that text comes first. */
  readonly isMarked: boolean;
  /** Each scheme gets an action of its own. */
  readonly listsAll: boolean;
}

/** The light bulb has the first scheme, and one action for each effect, which asks for the scheme. */
export function schemeActions({ document: { uri }, session: { latest } }: View, occasion: Occasion): CodeAction[] {
  const { isOurs, diagnostics, selected, isMarked, listsAll } = occasion;
  const netlist = latest?.reading?.netlist;
  const schemes = DESIGN_SCHEMES.filter((scheme) => netlist && !scheme.obstacle(netlist));
  if (schemes.length === 0) return [];
  const dominant = diagnostics.filter(({ code }) => code === 'dominant-gate');
  const kind =
    dominant.length > 0
      ? { kind: CodeActionKind.QuickFix, diagnostics: dominant }
      : { kind: CodeActionKind.RefactorRewrite };
  const harden = isOurs ? HARDEN_COMMAND : SERVER_HARDEN_COMMAND;
  const action = (title: string, request: Omit<ChoiceArguments, 'uri'>, command = harden): CodeAction => ({
    title,
    command: { title, command, arguments: [{ uri, ...request }] },
    ...kind,
  });
  const { subject, ...part } = selected ?? { subject: undefined };
  const isPart = Object.keys(part).length > 0;
  const generate = ({ name, title, effect }: Scheme): CodeAction =>
    effect === 'detects' && isPart
      ? action(`Generate ${title} Module for ${subject}`, { scheme: name, ...part })
      : action(`Generate ${title} Module`, { scheme: name });
  const choose = (title: string, among: readonly Scheme[], more = {}): CodeAction[] =>
    among.length > 0 ? [action(title, { among: among.map(({ name }) => name), ...more })] : [];

  const [masking, detecting] = (['masks', 'detects'] as const).map((effect) =>
    schemes.filter((scheme) => scheme.effect === effect),
  );
  const masks = listsAll
    ? masking.map(generate)
    : [...masking.slice(0, 1).map(generate), ...choose('Mask errors with another scheme...', masking)];
  const detects = listsAll
    ? detecting.map(generate)
    : [
        ...(subject !== undefined && (isPart || isMarked)
          ? choose(`Detect errors in ${subject}...`, detecting, part)
          : []),
        ...(isMarked && subject !== undefined ? [] : choose('Detect errors in the whole design...', detecting)),
      ];
  const explore = isOurs ? [action('Explore all schemes on one plot', {}, EXPLORE_COMMAND)] : [];
  return [...(isMarked ? [...detects, ...masks] : [...masks, ...detects]), ...explore];
}
