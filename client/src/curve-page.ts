import type { CurveView } from '../../server/src/lsp/protocol.ts';

/** All that the page shows. It is sent whole at each change. */
export interface PageState {
  readonly isSearching: boolean;
  readonly status?: string;
  /** Absent if the scheme has no voters. */
  readonly voters?: string;
  readonly view?: CurveView;
}

export type PageMessage =
  | { readonly type: 'ready' }
  | { readonly type: 'stop' }
  | { readonly type: 'budget' }
  | { readonly type: 'search'; readonly voters: string }
  | { readonly type: 'preview' | 'create'; readonly index: number };

const STYLE = `
  body {
    padding: 8px 16px; max-width: 680px; margin: auto;
    --plot-font: var(--vscode-font-family); --plot-paper: var(--vscode-editor-background); --plot-ink: var(--vscode-foreground);
    --plot-hardened: var(--vscode-textLink-foreground); --plot-ordinary: var(--vscode-editorWarning-foreground);
  }
  .row { display: flex; flex-wrap: wrap; gap: 6px 10px; align-items: center; margin: 8px 0; }
  #status { flex: 1; }
  #summary { min-height: 2.8em; margin: 4px 0; }
  small { color: var(--vscode-descriptionForeground); }
  [hidden] { display: none; }
  #plot { aspect-ratio: 4 / 3; }
  #plot:focus-visible, :is(button, select):focus-visible { outline: 1px solid var(--vscode-focusBorder); outline-offset: 2px; }
  [data-point] { cursor: pointer; }
  [data-point]:hover .mark { stroke-width: 4; }
  .plot .chosen .mark { stroke-width: 7; }
  .plot .chosen .grip { fill: currentColor; opacity: 0.1; }
  button, select { font: inherit; padding: 3px 10px; border-radius: 2px; border: 1px solid var(--vscode-button-border, transparent); }
  button { cursor: pointer; color: var(--vscode-button-secondaryForeground); background: var(--vscode-button-secondaryBackground); }
  #create { color: var(--vscode-button-foreground); background: var(--vscode-button-background); }
  button:disabled { opacity: 0.5; cursor: default; }
  select { color: var(--vscode-dropdown-foreground); background: var(--vscode-dropdown-background); border-color: var(--vscode-dropdown-border); }`;

const SCRIPT = `
  const editor = acquireVsCodeApi();
  const part = (id) => document.getElementById(id);
  let points = [];
  let drawn;
  // The pick is an area: when a better point takes the place of the chosen one, the pick goes to it.
  let wanted;
  const chosen = () =>
    wanted === undefined ? undefined : points.findLast(({ overhead }) => overhead <= wanted) ?? points[0];
  const showPick = () => {
    const point = chosen();
    for (const mark of document.querySelectorAll('[data-point]'))
      mark.classList.toggle('chosen', Number(mark.dataset.point) === point?.index);
    part('summary').textContent = point?.summary ?? (points.length > 0 ? 'Click a point, or use the arrow keys on the plot.' : '');
    part('preview').disabled = part('create').disabled = !point;
  };
  const pick = (point) => {
    wanted = point?.overhead ?? wanted;
    showPick();
  };
  const send = (type) => chosen() && editor.postMessage({ type, index: chosen().index });

  addEventListener('message', ({ data: { isSearching, status, voters, view } }) => {
    part('status').textContent = status;
    part('stop').hidden = !isSearching;
    part('again').hidden = isSearching;
    part('voters').parentElement.hidden = voters === undefined;
    part('voters').value = voters;
    if (drawn === view?.svg) return;
    drawn = view?.svg;
    points = view?.points ?? [];
    part('plot').innerHTML = drawn ?? '';
    part('plot-style').textContent = view?.style ?? '';
    part('method').textContent = view?.method ?? '';
    showPick();
  });
  part('plot').onpointerdown = ({ target }) =>
    pick(points.find(({ index }) => index === Number(target.closest('[data-point]')?.dataset.point)));
  part('plot').onkeydown = (event) => {
    const at = points.indexOf(chosen());
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: points.length - 1 }[event.key];
    if (to !== undefined) pick(points[Math.max(0, to)]);
    else if (event.key === 'Enter') send('preview');
    else return;
    event.preventDefault();
  };
  for (const type of ['preview', 'create']) part(type).onclick = () => send(type);
  for (const type of ['stop', 'budget']) part(type).onclick = () => editor.postMessage({ type });
  part('voters').onchange = part('again').onclick = () => editor.postMessage({ type: 'search', voters: part('voters').value });
  editor.postMessage({ type: 'ready' });`;

export function curvePage(nonce: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
<style id="plot-style" nonce="${nonce}"></style>
<style nonce="${nonce}">${STYLE}</style>
</head>
<body>
<div class="row">
<label>Voters will be <select id="voters"><option value="hardened">hardened cells</option><option value="ordinary">ordinary gates</option></select></label>
</div>
<div class="row">
<span id="status" role="status"></span>
<button id="stop">Stop</button>
<button id="again" hidden>Search Again</button>
</div>
<div id="plot" tabindex="0" role="group" aria-label="Failures left against added area. The left and right arrow keys pick a point."></div>
<p id="summary" aria-live="polite"></p>
<div class="row">
<button id="create" disabled>Create Module</button>
<button id="preview" disabled>Preview</button>
<button id="budget" title="All the effort goes to one budget, which mostly beats the curve there">Search for One Budget…</button>
</div>
<small id="method"></small>
<script nonce="${nonce}">${SCRIPT}</script>
</body>
</html>`;
}
