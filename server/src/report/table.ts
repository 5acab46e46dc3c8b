export interface Column<Row> {
  readonly heading: string;
  readonly cell: (row: Row) => string;
  readonly isNumeric?: boolean;
}

export function tableLines<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string[] {
  const cells = columns.map(({ heading, cell, isNumeric }) => {
    const texts = [heading, ...rows.map(cell)];
    const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0);
    return texts.map((text) => (isNumeric ? text.padStart(width) : text.padEnd(width)));
  });
  return cells[0].map((_, line) =>
    cells
      .map((column) => column[line])
      .join('  ')
      .trimEnd(),
  );
}
