import {
  ConfigurationTarget,
  type Disposable,
  OverviewRulerLane,
  Range,
  type TextEditor,
  type TextEditorDecorationType,
  ThemeColor,
  Uri,
  window,
  workspace,
} from 'vscode';
import { HEAT_LEVELS, type Results } from '../../server/src/lsp/protocol.ts';

// Coolest first. A hotter bar is also wider, so the map does not depend on telling colours apart.
const ON_DARK = ['#6b8fb5', '#c9b458', '#e8a33d', '#f57c3d', '#ff5252'];
const ON_LIGHT = ['#6f94bd', '#b8960c', '#d97b00', '#d9480f', '#b3001b'];
const RULER_COLOURS = new Map([
  [HEAT_LEVELS - 2, 'redoubt.heatMap.warm'],
  [HEAT_LEVELS - 1, 'redoubt.heatMap.hot'],
]);

const ENABLED = 'heatMap.enabled';

function bar(level: number, colour: string): Uri {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16"><rect x="1" y="1" width="${2 + 3 * level}" height="14" rx="1" fill="${colour}"/></svg>`;
  return Uri.parse(`data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`);
}

export class HeatMap implements Disposable {
  private readonly levels: TextEditorDecorationType[] = Array.from({ length: HEAT_LEVELS }, (_, level) => {
    const rulerColour = RULER_COLOURS.get(level);
    return window.createTextEditorDecorationType({
      dark: { gutterIconPath: bar(level, ON_DARK[level]) },
      light: { gutterIconPath: bar(level, ON_LIGHT[level]) },
      overviewRulerColor: rulerColour && new ThemeColor(rulerColour),
      overviewRulerLane: OverviewRulerLane.Left,
    });
  });

  /** Marks that are already there move with the text, so they are left alone until there are new ones for it. */
  paint(editor: TextEditor, results: Results | undefined): void {
    const heat = isEnabled() ? results?.heat : [];
    if (!heat || (heat.length > 0 && results?.version !== editor.document.version)) return;
    this.levels.forEach((type, level) =>
      editor.setDecorations(
        type,
        (heat.at(level) ?? []).map((line) => new Range(line, 0, line, 0)),
      ),
    );
  }

  dispose(): void {
    for (const type of this.levels) type.dispose();
  }
}

export function isEnabled(): boolean {
  return workspace.getConfiguration('redoubt').get(ENABLED, true);
}

export async function toggleHeatMap(): Promise<void> {
  const settings = workspace.getConfiguration('redoubt');
  const isSetHere = settings.inspect(ENABLED)?.workspaceValue !== undefined;
  await settings.update(ENABLED, !isEnabled(), isSetHere ? ConfigurationTarget.Workspace : ConfigurationTarget.Global);
}
