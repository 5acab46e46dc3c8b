import { type CancellationToken, type CodeAction, CodeActionKind, type Diagnostic } from 'vscode-languageserver';
import type { MergedCopies } from '../analysis/merging/merged-copies.ts';
import { locate } from '../netlist/source.ts';
import { ignoredIn } from '../report/findings/ignore.ts';
import { ADVICE, MERGED_COPIES, namesOf } from '../report/findings/merged-copies.ts';
import { grouped, sentence } from '../report/wording.ts';
import type { Edits } from './edits.ts';
import { rangeOf } from './positions.ts';
import { type KeepArguments, SERVER_KEEP_COMMAND } from './protocol.ts';
import type { Snapshot } from './session.ts';
import { fileOf, type View } from './view.ts';

function mergedAt(
  { mergedCopies = [], sources }: Snapshot,
  path: string,
  { line, character }: NonNullable<KeepArguments['position']>,
): MergedCopies[] {
  const file = fileOf(sources, path);
  return mergedCopies.filter(({ span }) => {
    const { start } = rangeOf(sources, span);
    return span.file === file && start.line === line && start.character === character;
  });
}

/** Those that keep rules would save, and that the user has not chosen to leave. */
function allFixable({ mergedCopies = [], sources }: Snapshot): MergedCopies[] {
  return mergedCopies.filter(
    ({ span: { file, start }, obstacle }) =>
      !obstacle && !ignoredIn(sources[file])(MERGED_COPIES, locate(sources[file], start).line),
  );
}

export function keepActions(
  { session: { snapshot, isStale }, document, path }: View,
  diagnostics: readonly Diagnostic[],
  showsDisabled: boolean,
): CodeAction[] {
  const marked = diagnostics.filter(({ code }) => code === MERGED_COPIES);
  if (!snapshot || isStale || marked.length === 0) return [];
  const kind = CodeActionKind.QuickFix;
  const action = (title: string, position?: KeepArguments['position']): CodeAction => {
    const argument: KeepArguments = { uri: document.uri, position };
    return { title, kind, command: { title, command: SERVER_KEEP_COMMAND, arguments: [argument] } };
  };
  const single = marked.flatMap((diagnostic) =>
    mergedAt(snapshot, path, diagnostic.range.start).flatMap((copies): CodeAction[] => {
      const title = `Add keep rules for ${namesOf(copies)}`;
      if (!copies.obstacle)
        return [{ ...action(title, diagnostic.range.start), diagnostics: [diagnostic], isPreferred: true }];
      return showsDisabled ? [{ title, kind, disabled: { reason: sentence(ADVICE[copies.obstacle]) } }] : [];
    }),
  );
  return allFixable(snapshot).length > 1 ? [...single, action('Add keep rules for all copies in the design')] : single;
}

export async function keepCopiesIn(
  edits: Edits,
  view: View | undefined,
  { uri, position }: KeepArguments,
  token: CancellationToken,
): Promise<void> {
  await view?.session.copiesFound();
  const { session, snapshot, fixes } = await edits.current(uri);
  const chosen = view && position ? mergedAt(snapshot, view.path, position) : allFixable(snapshot);
  const places = chosen.map(({ span }) => span);
  await edits.apply(
    {
      label: 'Add keep rules',
      make: (options) => fixes.forCopies(places, options),
      isCurrent: () => session.fixes === fixes,
      log: ({ kept }) => kept.map((copies) => `Added keep rules for ${namesOf(copies)}.`),
      tell: ({ kept }) =>
        `Added keep rules for ${kept.length > 1 ? `${grouped(kept.length)} sets of copies` : namesOf(kept[0])}. 'redoubt verify' checks the netlist that your synthesis leaves.`,
    },
    token,
  );
}
