const LINE_WIDTH = 100;

/** Items after `opening`, on as few lines as are readable. Later lines start with a tab. */
export function listed(opening: string, items: readonly string[], closing: string, separator = ','): string {
  const lines = [opening];
  items.forEach((item, at) => {
    const text = item + (at < items.length - 1 ? separator : closing);
    const line = lines[lines.length - 1];
    if (at > 0 && line.length + text.length >= LINE_WIDTH) lines.push(`\t${text}`);
    else lines[lines.length - 1] += at > 0 ? ` ${text}` : text;
  });
  return lines.join('\n') + (items.length === 0 ? closing : '');
}

export function concatenation(items: readonly string[]): string {
  return items.length === 1 ? items[0] : listed('{', items, '}');
}

export function rangeText(width: number): string {
  return width > 1 ? `[${width - 1}:0]` : '';
}

export function indented(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => line && `\t${line}`);
}
