import { type QuickPickItem, window } from 'vscode';
import type { HardenArguments, SchemeInfo } from '../../server/src/lsp/protocol.ts';

type Values = HardenArguments['values'];

export async function askScheme(schemes: readonly SchemeInfo[]): Promise<SchemeInfo | undefined> {
  const items = schemes.map((scheme) => ({ label: scheme.title, detail: scheme.summary, scheme }));
  return (await window.showQuickPick(items, { title: 'Harden this design', placeHolder: 'Choose a protection' }))
    ?.scheme;
}

/** Offers the scheme's suggestions, or the number that the user types. Gives nothing if the user backs out. */
export function askBudget({ title, questions }: SchemeInfo): Promise<Values> {
  if (questions.length === 0) return Promise.resolve({});
  const picker = window.createQuickPick<QuickPickItem & { values: Values }>();
  const offer = (text: string): void => {
    const typed = /^\s*\+?(\d+(?:[.,]\d*)?)\s*%?\s*$/.exec(text)?.[1];
    picker.items = questions.flatMap(({ key, label, suggestions }) =>
      (typed === undefined ? suggestions : [Number(typed.replace(',', '.'))]).map((value) => ({
        label: `${value} % ${label}`,
        alwaysShow: typed !== undefined,
        values: { [key]: value },
      })),
    );
  };
  picker.title = `${title}: area budget`;
  picker.placeholder = 'Choose a budget, or type a percentage. Full TMR adds 200 %, plus voters.';
  offer('');
  return new Promise<Values>((resolve) => {
    picker.onDidChangeValue(offer);
    picker.onDidAccept(() => {
      const chosen = picker.selectedItems.at(0);
      if (chosen) resolve(chosen.values);
    });
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => picker.dispose());
}
