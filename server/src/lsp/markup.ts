import { MarkupKind } from 'vscode-languageserver';
import { printable } from '../report/wording.ts';

const LONGEST_NAME = 60;

/** How a hover is spelt. Text from a design goes through `name` only. */
export interface Markup {
  readonly kind: MarkupKind;
  readonly name: (name: string) => string;
  readonly strong: (text: string) => string;
  readonly quiet: (text: string) => string;
  readonly lineBreak: string;
}

function shortened(name: string): string {
  return printable(
    name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME / 3)}…${name.slice((-2 * LONGEST_NAME) / 3)}` : name,
  );
}

export const PLAIN: Markup = {
  kind: MarkupKind.PlainText,
  name: shortened,
  strong: (text) => text,
  quiet: (text) => text,
  lineBreak: '\n',
};

export const MARKDOWN: Markup = {
  kind: MarkupKind.Markdown,
  name(name) {
    const text = shortened(name);
    const longestRun = Math.max(0, ...Array.from(text.matchAll(/`+/g), ([run]) => run.length));
    const [fence, padding] = ['`'.repeat(longestRun + 1), longestRun > 0 ? ' ' : ''];
    return `${fence}${padding}${text}${padding}${fence}`;
  },
  strong: (text) => `**${text}**`,
  quiet: (text) => `_${text}_`,
  lineBreak: '  \n',
};

export function commandLink(title: string, command: string, argument: object): string {
  // VS Code decodes the query twice, which would undo the escapes of a URI in it.
  const json = JSON.stringify([argument]).replaceAll('%', '\\u0025');
  const query = encodeURIComponent(json).replace(/[()]/g, (bracket) => `%${bracket.charCodeAt(0).toString(16)}`);
  return `[${title}](command:${command}?${query})`;
}
