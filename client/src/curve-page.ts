import type { CurveView, Flag, PointName, Values } from '../../server/src/lsp/protocol.ts';
import { page } from './page.ts';

/** All that the page shows. It is sent whole at each change. */
export interface PageState {
  readonly isSearching: boolean;
  readonly status?: string;
  /** What is watched, if not everything. */
  readonly scope?: string;
  readonly flags: readonly (Flag & { readonly label: string })[];
  /** The flags that are ticked, and `voters` if a scheme has any. */
  readonly options: Values;
  /** Of an exploration: a budget or a target. */
  readonly goal?: Values;
  /** The schemes that can search for one budget. */
  readonly withBudget: readonly string[];
  readonly view?: CurveView;
}

export type PageMessage =
  | { readonly type: 'ready' }
  | { readonly type: 'stop' }
  | { readonly type: 'budget'; readonly scheme?: string }
  | { readonly type: 'search'; readonly options: Values }
  | { readonly type: 'goal'; readonly goal: Values }
  | ({ readonly type: 'preview' | 'create' } & PointName);

const STYLE = `
  body {
    padding: 8px 16px; max-width: 680px; margin: auto;
    --plot-font: var(--vscode-font-family); --plot-paper: var(--vscode-editor-background); --plot-ink: var(--vscode-foreground);
    --plot-hue0: var(--vscode-textLink-foreground); --plot-hue1: var(--vscode-editorWarning-foreground);
    --plot-hue2: var(--vscode-charts-green); --plot-hue3: var(--vscode-charts-purple); --plot-hue4: var(--vscode-charts-red);
  }
  .row { display: flex; flex-wrap: wrap; gap: 6px 10px; align-items: center; margin: 8px 0; }
  #status { flex: 1; }
  #summary { min-height: 2.8em; margin: 4px 0; }
  small { color: var(--vscode-descriptionForeground); }
  [hidden], p:empty:not(#summary) { display: none; }
  #plot:empty { aspect-ratio: 4 / 3; }
  #plot svg { display: block; max-height: 62vh; margin: auto; }
  #plot:focus-visible, :is(button, select, input):focus-visible { outline: 1px solid var(--vscode-focusBorder); outline-offset: 2px; }
  [data-point] { cursor: pointer; }
  [data-point]:hover .mark { stroke-width: 4; }
  .plot .chosen .mark { stroke-width: 7; }
  .plot .chosen .grip { fill: currentColor; opacity: 0.1; }
  #plot:has(.series:hover) .series:not(:hover) { opacity: 0.45; }
  #flags { display: contents; }
  #advice p { margin: 8px 0; }
  #advice button { padding: 0 8px; margin-left: 6px; }
  #table { overflow-x: auto; margin: 8px 0; }
  table { border-collapse: collapse; width: 100%; font-size: 0.92em; }
  th, td { padding: 1px 4px; text-align: right; }
  td { white-space: nowrap; }
  :is(th, td):nth-child(-n + 2) { text-align: left; }
  tbody th { padding-top: 8px; border-bottom: 1px solid var(--vscode-foreground); }
  tr[data-point]:hover { background: var(--vscode-list-hoverBackground); }
  tr[data-point].chosen { background: var(--vscode-list-inactiveSelectionBackground); outline: 1px solid var(--vscode-focusBorder); outline-offset: -1px; }
  button, select, #amount { font: inherit; padding: 3px 10px; border-radius: 2px; border: 1px solid var(--vscode-button-border, transparent); }
  button { cursor: pointer; color: var(--vscode-button-secondaryForeground); background: var(--vscode-button-secondaryBackground); }
  #create { color: var(--vscode-button-foreground); background: var(--vscode-button-background); }
  button:disabled { opacity: 0.5; cursor: default; }
  #amount { width: 4em; color: var(--vscode-input-foreground); background: var(--vscode-input-background); border-color: var(--vscode-input-border, transparent); }
  #amount:invalid { border-color: var(--vscode-inputValidation-errorBorder); }
  select { color: var(--vscode-dropdown-foreground); background: var(--vscode-dropdown-background); border-color: var(--vscode-dropdown-border); }`;

const SCRIPT = `
  const editor = acquireVsCodeApi();
  const part = (id) => document.getElementById(id);
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  let state = { withBudget: [] };
  let points = [];
  const shown = {};
  const hasChanged = (key, value) => shown[key] !== (shown[key] = JSON.stringify(value ?? null));
  const pointNamed = (name) => points.find(({ scheme, index }) => scheme === name?.scheme && index === name.index);
  const pointOf = (element) => {
    const { scheme, point } = element.closest('[data-point]')?.dataset ?? {};
    return pointNamed({ scheme, index: Number(point) });
  };
  const pointsOf = (name) => points.filter(({ scheme }) => scheme === name);
  const within = (scheme, most) => pointsOf(scheme).findLast(({ overhead }) => overhead <= most) ?? pointsOf(scheme)[0];
  // The pick is a scheme and an area: when a better point takes the place of the chosen one, the pick goes to it.
  // Until the user picks, it is the recommended one.
  let wanted;
  const chosen = () => (wanted && within(wanted.scheme, wanted.overhead)) ?? pointNamed(state.view?.advice?.[0]?.point);
  const showPick = () => {
    const point = chosen();
    for (const mark of document.querySelectorAll('[data-point]')) mark.classList.toggle('chosen', !!point && pointOf(mark) === point);
    part('summary').textContent = point?.summary ?? (points.length > 0 ? 'Click a point, or use the arrow keys on the plot.' : '');
    part('preview').disabled = part('create').disabled = !point;
    part('budget').disabled = !state.withBudget.includes(state.goal ? point?.scheme : state.withBudget[0]);
  };
  const pick = (point) => {
    wanted = point ?? wanted;
    showPick();
  };
  const send = (type, point = chosen()) => point && editor.postMessage({ type, scheme: point.scheme, index: point.index });
  const searchAgain = () => {
    const ticked = Array.from(part('flags').querySelectorAll(':checked'), ({ name }) => [name, true]);
    editor.postMessage({ type: 'search', options: { voters: part('voters').value, ...Object.fromEntries(ticked) } });
  };

  const showControls = ({ flags, options, goal }) => {
    if (hasChanged('options', [flags, options])) {
      part('voters').parentElement.hidden = options.voters === undefined;
      part('voters').value = options.voters ?? 'hardened';
      const box = (key) => make('input', { type: 'checkbox', name: key, checked: key in options, onchange: searchAgain });
      part('flags').replaceChildren(...flags.map(({ key, label, help }) => make('label', { title: help }, box(key), label + ' alarm')));
    }
    part('goal').hidden = !goal;
    if (!goal || !hasChanged('goal', goal) || part('goal').contains(document.activeElement)) return;
    part('aim').value = 'target' in goal ? 'target' : 'budget';
    part('amount').value = parseFloat(goal.target ?? goal.budget);
  };
  const showView = ({ svg = '', style = '', method = '', advice = [], table, notes = [] } = {}) => {
    if (hasChanged('svg', svg)) part('plot').innerHTML = svg;
    part('more-style').textContent = style;
    part('method').textContent = method;
    const apply = (point) => make('button', { onclick: () => send('create', point) }, 'Apply ' + point.scheme);
    if (hasChanged('advice', advice))
      part('advice').replaceChildren(...advice.map(({ text, point }) => make('p', {}, text, ...(point ? [apply(point)] : []))));
    part('notes').replaceChildren(...notes.map((note) => make('p', {}, note)));
    if (!hasChanged('table', table)) return;
    const rowOf = ({ scheme, index, cells }) => {
      const row = make('tr', {}, ...cells.map((cell) => make('td', {}, cell)));
      Object.assign(row.dataset, { scheme, point: index });
      return row;
    };
    const groups = (table?.groups ?? []).map(({ heading, rows }) =>
      make('tbody', {}, make('tr', {}, make('th', { colSpan: table.headings.length }, heading)), ...rows.map(rowOf)));
    const head = () => make('thead', {}, make('tr', {}, ...table.headings.map((heading) => make('th', {}, heading))));
    part('table').replaceChildren(...(groups.length > 0 ? [make('table', {}, head(), ...groups)] : []));
  };
  addEventListener('message', ({ data }) => {
    state = data;
    points = state.view?.points ?? [];
    part('status').textContent = state.status;
    part('scope').textContent = state.scope ?? '';
    part('stop').hidden = !state.isSearching;
    part('again').hidden = state.isSearching;
    showControls(state);
    showView(state.view);
    showPick();
  });

  // Marks may overlap, so of those under the pointer the nearest is meant.
  const pointAt = ({ clientX, clientY }) => {
    const apart = (element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
    };
    return document.elementsFromPoint(clientX, clientY).filter(pointOf).sort((a, b) => apart(a) - apart(b)).map(pointOf)[0];
  };
  for (const id of ['plot', 'table']) {
    part(id).onpointerdown = (event) => pick(pointAt(event));
    part(id).ondblclick = (event) => pointAt(event) && send('create');
  }
  part('plot').onkeydown = (event) => {
    const now = chosen();
    const own = pointsOf((now ?? points[0])?.scheme);
    const schemes = [...new Set(points.map(({ scheme }) => scheme))];
    const at = own.indexOf(now);
    const along = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: own.length - 1 }[event.key];
    const aside = schemes.length > 1 && { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (along !== undefined) pick(own[Math.max(0, along)]);
    else if (aside) pick(within(schemes.at((schemes.indexOf(now?.scheme) + aside) % schemes.length), now?.overhead ?? 0));
    else if (event.key === 'Enter') send('preview');
    else return;
    event.preventDefault();
  };
  for (const type of ['preview', 'create']) part(type).onclick = () => send(type);
  for (const type of ['stop', 'budget']) part(type).onclick = () => editor.postMessage({ type, scheme: chosen()?.scheme });
  part('voters').onchange = part('again').onclick = searchAgain;
  part('goal').oninput = () => {
    const [aim, amount] = [part('aim').value, part('amount')];
    amount.max = aim === 'target' ? 100 : '';
    if (!amount.validity.valid) return;
    wanted = undefined;
    editor.postMessage({ type: 'goal', goal: { [aim]: amount.value + '%' } });
  };
  editor.postMessage({ type: 'ready' });`;

export function curvePage(): string {
  const body = `<div class="row">
<label>Voters will be <select id="voters"><option value="hardened">hardened cells</option><option value="ordinary">ordinary gates</option></select></label>
<span id="flags"></span>
</div>
<p id="scope"></p>
<div class="row" id="goal" hidden>
<label>Recommend for at most <input id="amount" type="number" min="0" step="any" required> %</label>
<select id="aim" aria-label="Goal"><option value="budget">more area</option><option value="target">of the failures left</option></select>
</div>
<div class="row">
<span id="status" role="status"></span>
<button id="stop">Stop</button>
<button id="again" hidden>Search Again</button>
</div>
<div id="plot" tabindex="0" role="group" aria-label="Failures left against added area. The left and right arrow keys pick a point, up and down a scheme, and Enter previews it."></div>
<p id="summary" aria-live="polite"></p>
<div class="row">
<button id="create" disabled>Create Module</button>
<button id="preview" disabled>Preview</button>
<button id="budget" title="All the effort goes to one budget, which mostly beats the curve there">Search for One Budget…</button>
</div>
<div id="advice"></div>
<div id="table"></div>
<div id="notes"></div>
<small id="method"></small>`;
  return page({ style: STYLE, body, script: SCRIPT });
}
