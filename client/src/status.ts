import { type Disposable, StatusBarAlignment, window } from 'vscode';
import { iconless, type Results } from '../../server/src/lsp/protocol.ts';
import { isEnabled } from './heat-map.ts';
import { SETUP_COMMAND } from './setup.ts';

export const TOGGLE_HEAT_MAP = 'redoubt.toggleHeatMap';

const ICONS: Record<Results['state'], string> = {
  working: 'sync~spin',
  ready: 'shield',
  stale: 'history',
  unanalysed: 'circle-slash',
};

/** Says what was analysed in the active editor, and how. */
export class StatusItem implements Disposable {
  private readonly item = window.createStatusBarItem('redoubt.status', StatusBarAlignment.Right, 101);

  show(results: Results | undefined): void {
    const { item } = this;
    if (!results) {
      item.hide();
      return;
    }
    item.name = 'Redoubt';
    item.text = `$(${ICONS[results.state]}) Redoubt: ${iconless(results.label)}`;
    const hasFigures = results.state !== 'unanalysed';
    const click = hasFigures ? `${isEnabled() ? 'hide' : 'show'} the heat map` : 'check the set-up';
    item.tooltip = [...results.details, `Click to ${click}.`].join('\n');
    item.command = hasFigures ? TOGGLE_HEAT_MAP : SETUP_COMMAND;
    item.show();
  }

  dispose(): void {
    this.item.dispose();
  }
}
