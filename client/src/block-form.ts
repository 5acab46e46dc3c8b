import { posix } from 'node:path';
import { type QuickPickItem, QuickPickItemKind, type TextDocument, window } from 'vscode';
import {
  type BlockKind,
  type BlockOption,
  type GenerateParams,
  type Settled,
  unlinked,
  type Values,
} from '../../server/src/lsp/protocol.ts';
import { wordsOf } from './ask.ts';

export type Order = Pick<GenerateParams, 'kind' | 'values' | 'hasTestbench' | 'design'>;

interface Row extends QuickPickItem {
  readonly id?: string;
  /** Only the row that ends the form has none. */
  readonly change?: () => unknown;
}

const tick = (isSet: boolean): string => (isSet ? '$(pass-filled)' : '$(circle-large-outline)');

/** Asks a kind's questions, and then shows all its options in one list. The server has accepted every state of it. */
export class BlockForm {
  /** What the user chose, without the defaults, which may follow later choices. */
  private given: Values = {};
  private settled: Values = {};
  /** Why the last change was not made. */
  private refusal?: string;
  private hasTestbench = false;
  private hasDesign = false;

  constructor(
    private readonly kind: BlockKind,
    private readonly settle: (values: Values) => Promise<Settled>,
    private readonly design?: TextDocument,
  ) {}

  /** Gives nothing if the user backs out. */
  async fill(): Promise<Order | undefined> {
    const { questions, options } = this.kind;
    await this.take({});
    for (const key of questions) {
      const option = options.find((own) => own.key === key) as BlockOption;
      const isDue = this.refusal !== undefined || key in this.settled;
      if (isDue && !option.isFlag && !(await this.ask(option))) return undefined;
    }
    return this.revise();
  }

  /** Only the list, with the answers so far. */
  async revise(): Promise<Order | undefined> {
    for (let row = await this.review(); row; row = await this.review(row)) {
      const design = this.hasDesign ? this.design?.uri.toString() : undefined;
      if (!row.change) return { kind: this.kind.name, values: this.given, hasTestbench: this.hasTestbench, design };
      this.refusal = undefined;
      await row.change();
    }
    return undefined;
  }

  private async take(values: Values): Promise<boolean> {
    const answer = await this.settle(values);
    this.refusal = answer.refusal;
    if (answer.refusal === undefined) [this.given, this.settled] = [values, answer.values];
    return answer.refusal === undefined;
  }

  /** Without a value, the option goes back to its default. */
  private changed(key: string, value?: string | true): Values {
    const others = Object.fromEntries(Object.entries(this.given).filter(([own]) => own !== key));
    return value ? { ...others, [key]: value } : others;
  }

  /** Says whether the user answered. */
  private async ask(option: BlockOption): Promise<boolean> {
    const { key, help, choices } = option;
    const title = `${this.kind.title}: ${wordsOf(option)}`;
    const present = String(this.settled[key] ?? '');
    const answered = (text: string): Values => (text === present ? this.given : this.changed(key, text.trim()));
    if (!choices) {
      const validateInput = async (text: string): Promise<string | undefined> => {
        const { refusal } = await this.settle(answered(text));
        return refusal && unlinked(refusal);
      };
      const text = await window.showInputBox({
        title,
        prompt: help,
        value: present,
        validateInput,
        ignoreFocusOut: true,
      });
      return text !== undefined && this.take(answered(text));
    }
    const rows = await Promise.all(
      choices.map(async (label) => {
        // Another choice can leave the other answers without a meaning, so it may start afresh.
        const fitsOthers = (await this.settle(answered(label))).refusal === undefined;
        const values = fitsOthers ? answered(label) : { [key]: label };
        const { refusal } = await this.settle(values);
        const description = refusal ?? (fitsOthers ? undefined : 'sets the other options back to their defaults');
        return { label, description, detail: helpOn(label, help), values };
      }),
    );
    for (;;) {
      const row = await pick(
        title,
        rows.every(({ detail }) => detail) ? 'Choose one' : help,
        rows,
        ({ label }) => label === present,
      );
      if (!row) return false;
      if (await this.take(row.values)) return true;
    }
  }

  private review(last?: Row): Promise<Row | undefined> {
    const { title, options, withDesign } = this.kind;
    const optionRows = options.map((option): Row => {
      const { key, help, isFlag } = option;
      const value = this.settled[key];
      return {
        id: `--${key}`,
        label: isFlag
          ? `${tick(value === true)} ${wordsOf(option)}`
          : `$(edit) ${wordsOf(option)}: ${value ?? 'not set'}`,
        description: helpOn(String(value), help) ?? help,
        detail: last?.id === `--${key}` && this.refusal ? `$(error) Not changed: ${this.refusal}` : undefined,
        change: () => (isFlag ? this.take(this.changed(key, value ? undefined : true)) : this.ask(option)),
      };
    });
    const rows: Row[] = [
      { label: '$(play) Generate...', description: 'choose the file; the modules are named after it' },
      { label: 'Options', kind: QuickPickItemKind.Separator },
      {
        label: `${tick(this.hasTestbench)} testbench`,
        description: 'also write a self-checking testbench',
        change: () => (this.hasTestbench = !this.hasTestbench),
      },
    ];
    if (withDesign && this.design)
      rows.push({
        label: `${tick(this.hasDesign)} for the design in ${posix.basename(this.design.uri.path)}`,
        description: withDesign,
        change: () => (this.hasDesign = !this.hasDesign),
      });
    const isActive = (row: Row): boolean => row.detail !== undefined;
    return pick(title, 'Generate, or first choose an option to change', [...rows, ...optionRows], isActive);
  }
}

/** The clause of an option's help that names a choice, since the placeholder cuts a long help off. */
function helpOn(choice: string, help: string): string | undefined {
  const clauses = help.replace(/ \(default.*\)$/, '').split('; ');
  const own = clauses.find((clause) => clause.split(/[\s,:]+/, 2).includes(choice));
  return clauses.length > 1 && own ? own.slice(own.startsWith(`${choice} `) ? choice.length + 1 : 0) : undefined;
}

/** As `showQuickPick`, but it can start on another row than the first. */
function pick<Item extends QuickPickItem>(
  title: string,
  placeholder: string,
  items: readonly Item[],
  isActive: (item: Item) => boolean,
): Promise<Item | undefined> {
  const picker = Object.assign(window.createQuickPick<Item>(), { title, placeholder, items, ignoreFocusOut: true });
  picker.activeItems = [items.find(isActive) ?? items[0]];
  return new Promise<Item | undefined>((resolve) => {
    picker.onDidAccept(() => picker.selectedItems.length > 0 && resolve(picker.selectedItems[0]));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => picker.dispose());
}
