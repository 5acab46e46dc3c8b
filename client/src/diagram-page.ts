import type { Diagram } from '../../server/src/lsp/protocol.ts';
import { page } from './page.ts';

// Dashes and words say all that the colours do.
const STYLE = `
  body { padding: 8px 16px; }
  header { display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: center; }
  header p { flex-basis: 100%; margin: 4px 0; }
  header small { color: var(--vscode-descriptionForeground); }
  svg { display: block; margin: 8px auto; max-width: 100%; min-width: 280px; height: auto; }
  svg text { fill: var(--vscode-foreground); font: 12px var(--vscode-editor-font-family); text-anchor: middle; dominant-baseline: central; }
  svg text.code { fill: var(--vscode-descriptionForeground); font-size: 11px; }
  .transition, .state { color: var(--vscode-foreground); }
  .escape, .stray { color: var(--vscode-descriptionForeground); }
  .upset { color: var(--vscode-editorWarning-foreground); }
  .trap { color: var(--vscode-editorError-foreground); }
  rect { fill: var(--vscode-editorWidget-background); stroke: currentColor; stroke-width: 1.2; }
  .start rect { stroke-width: 3; }
  .stray rect { stroke-dasharray: 5 3; fill: var(--vscode-editor-background); }
  .trap text.code { fill: currentColor; }
  g > path { fill: none; stroke: currentColor; stroke-width: 1.3; }
  g.upset > path { stroke-dasharray: 5 4; stroke-width: 1; }
  g > path.grip { stroke: transparent; stroke-width: 10; stroke-dasharray: none; }
  marker path { fill: currentColor; }
  g.transition text { font-size: 10.5px; paint-order: stroke; stroke: var(--vscode-editor-background); stroke-width: 5; }
  g[data-target] { cursor: pointer; outline: none; }
  g[data-target]:hover, g[data-target]:focus-visible { color: var(--vscode-textLink-foreground); }
  g:focus-visible rect, g:focus-visible > path:not(.grip) { stroke-width: 3; }
  body:has(#upsets:not(:checked)) :is(g.upset, g.escape, g.stray) { display: none; }`;

const SCRIPT = `
  const editor = acquireVsCodeApi();
  const follow = ({ target }) => {
    const part = target.closest('[data-target]');
    if (part) editor.postMessage(Number(part.dataset.target));
  };
  addEventListener('click', follow);
  addEventListener('keydown', (event) => event.key === 'Enter' && follow(event));
  // The page is made anew after an edit, and when its tab comes back.
  const upsets = document.getElementById('upsets');
  upsets.checked = editor.getState()?.showsUpsets ?? true;
  upsets.onchange = () => editor.setState({ showsUpsets: upsets.checked });`;

export function diagramPage({ svg, summary }: Diagram): string {
  const body = `<header>
<p>${summary}</p>
<label class="upset"><input id="upsets" type="checkbox" checked> Dashed: what one flip adds</label>
<small>The reset state is bold. Waiting is not drawn. A click, or Tab and Enter, goes to the source.</small>
</header>
${svg}`;
  return page({ style: STYLE, body, script: SCRIPT });
}
