import { Uri, window, workspace } from 'vscode';
import type { HardenArguments, ServerExtras } from '../../server/src/lsp/protocol.ts';
import { askBudget, askScheme } from './ask.ts';
import type { CurvePicker } from './curve-picker.ts';
import { buildModule, openModule } from './deliver.ts';
import { LANGUAGES, type Server } from './server.ts';

/** Asks for what `given` leaves open, on a curve if the scheme has one, and opens the proved module. */
export async function hardenCommand(
  server: Server,
  picker: CurvePicker,
  given: Partial<HardenArguments>,
): Promise<void> {
  const source = given.uri ? await workspace.openTextDocument(Uri.parse(given.uri)) : window.activeTextEditor?.document;
  if (!source || !LANGUAGES.includes(source.languageId)) {
    void window.showInformationMessage('Redoubt: open a Verilog, BENCH, BLIF or PLA file first.');
    return;
  }
  const client = await server.client();
  const { schemes } = (client.initializeResult?.capabilities.experimental as { redoubt: ServerExtras }).redoubt;
  const scheme = schemes.find(({ name }) => name === given.scheme) ?? (await askScheme(schemes));
  if (scheme?.hasCurve && !given.values) return picker.show(client, scheme, source.uri);
  const values = scheme && (given.values ?? (await askBudget(scheme)));
  const result =
    values && (await buildModule(client, scheme, { uri: source.uri.toString(), scheme: scheme.name, values }));
  if (result) await openModule(server, result);
}
