import { type QuickPickItem, QuickPickItemKind, window } from 'vscode';
import type { Flag, SchemeInfo, Values } from '../../server/src/lsp/protocol.ts';

/** The user would rather see the choices on a plot. */
export const ON_PLOT = 'on a plot';

const IN_FULL = {
  masks: ' Full TMR adds 200 %, plus voters.',
  detects: ' Full duplication adds 100 %, plus a checker.',
};
const HEADINGS = { masks: 'Mask errors', detects: 'Detect errors' };

export async function askScheme(schemes: readonly SchemeInfo[]): Promise<SchemeInfo | typeof ON_PLOT | undefined> {
  type Item = QuickPickItem & { answer?: SchemeInfo | typeof ON_PLOT };
  const items = Object.entries(HEADINGS).flatMap(([effect, label]): Item[] => [
    { label, kind: QuickPickItemKind.Separator },
    ...schemes
      .filter((scheme) => scheme.effect === effect)
      .map((scheme) => ({ label: scheme.title, description: scheme.name, detail: scheme.summary, answer: scheme })),
  ]);
  const compare: Item = {
    label: '$(graph-scatter) Compare them on one plot',
    detail: 'tries each across budgets, and recommends one for yours',
    answer: ON_PLOT,
  };
  const options = { title: 'Harden this design', placeHolder: 'Choose a protection', matchOnDescription: true };
  return (await window.showQuickPick([compare, ...items], options))?.answer;
}

export function wordsOf({ key }: Flag): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Gives nothing if the user backs out. */
export async function askFlags(title: string, flags: readonly Flag[]): Promise<Record<string, true> | undefined> {
  if (flags.length === 0) return {};
  const items = flags.map((flag) => ({ label: wordsOf(flag), description: flag.help, key: flag.key }));
  const options = { title, canPickMany: true, placeHolder: 'Tick any, or just press Enter' } as const;
  const chosen = await window.showQuickPick(items, options);
  return chosen && Object.fromEntries(chosen.map(({ key }) => [key, true]));
}

interface Asking extends Pick<SchemeInfo, 'title' | 'questions'>, Partial<Pick<SchemeInfo, 'effect'>> {
  readonly goal?: 'budget' | 'target';
}

/** Offers the scheme's suggestions, or the number that the user types, and then `others`. Gives nothing if the user backs out. */
export function askBudget<Other = never>(
  { title, effect, questions, goal = 'budget' }: Asking,
  others: readonly (QuickPickItem & { answer: Other })[] = [],
): Promise<Values | Other | undefined> {
  if (questions.length === 0) return Promise.resolve({});
  const picker = window.createQuickPick<QuickPickItem & { answer: Values | Other }>();
  const offer = (text: string): void => {
    const typed = /^\s*\+?(\d+(?:[.,]\d*)?)\s*%?\s*$/.exec(text)?.[1];
    const budgets = questions.flatMap(({ key, label, suggestions }) =>
      (typed === undefined ? suggestions : [Number(typed.replace(',', '.'))]).map((value) => ({
        label: `${value} % ${label}`,
        alwaysShow: typed !== undefined,
        answer: { [key]: value },
      })),
    );
    picker.items = [...budgets, ...others];
  };
  picker.title = `${title}: ${goal}`;
  picker.placeholder = `Choose a ${goal}, or type a percentage.${effect ? IN_FULL[effect] : ''}`;
  offer('');
  return new Promise<Values | Other | undefined>((resolve) => {
    picker.onDidChangeValue(offer);
    picker.onDidAccept(() => {
      const chosen = picker.selectedItems.at(0);
      if (chosen) resolve(chosen.answer);
    });
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => picker.dispose());
}
