import { commands, type Disposable, Range, Uri, ViewColumn, type WebviewPanel, window } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { type Diagram, DIAGRAM, type MachineArguments } from '../../server/src/lsp/protocol.ts';
import { diagramPage } from './diagram-page.ts';

/** The one state diagram that is open. It follows the text, and keeps its last picture while that is broken. */
export class DiagramView implements Disposable {
  private panel?: WebviewPanel;
  private shown?: { readonly client: LanguageClient; readonly target: MachineArguments; readonly diagram: Diagram };

  async show(client: LanguageClient, target: MachineArguments): Promise<void> {
    const diagram = await client.sendRequest<Diagram>(DIAGRAM, target);
    // The hover that has the link would stay, on top of the diagram.
    await commands.executeCommand('editor.action.hideHover');
    this.panel ??= this.open();
    this.shown = { client, target, diagram };
    this.panel.title = `States of ${target.register}`;
    this.panel.reveal(undefined, true);
    this.draw();
  }

  async resultsChanged(uri: string): Promise<void> {
    const { shown } = this;
    if (shown?.target.uri !== uri) return;
    const diagram = await shown.client.sendRequest<Diagram>(DIAGRAM, shown.target).catch(() => undefined);
    if (!diagram || this.shown?.target !== shown.target) return;
    const isSame = diagram.svg === this.shown.diagram.svg && diagram.summary === this.shown.diagram.summary;
    this.shown = { ...shown, diagram };
    if (!isSame) this.draw();
  }

  close(): void {
    this.panel?.dispose();
  }

  dispose(): void {
    this.close();
  }

  private open(): WebviewPanel {
    const place = { viewColumn: ViewColumn.Beside, preserveFocus: true };
    const panel = window.createWebviewPanel('redoubt.stateDiagram', '', place, {
      enableScripts: true,
      localResourceRoots: [],
    });
    panel.webview.onDidReceiveMessage((target: number) => this.goTo(target));
    panel.onDidDispose(() => (this.panel = this.shown = undefined));
    return panel;
  }

  private draw(): void {
    if (this.panel && this.shown) this.panel.webview.html = diagramPage(this.shown.diagram);
  }

  private async goTo(index: number): Promise<void> {
    const target = this.shown?.diagram.targets.at(index);
    if (!target) return;
    const { start, end } = target.range;
    const visible = window.visibleTextEditors.find(({ document }) => document.uri.toString() === target.uri);
    await window.showTextDocument(Uri.parse(target.uri), {
      viewColumn: visible?.viewColumn ?? ViewColumn.One,
      selection: new Range(start.line, start.character, end.line, end.character),
    });
  }
}
