import { Uri, window, workspace } from 'vscode';
import type { ChoiceArguments } from '../../server/src/lsp/protocol.ts';
import { askBudget, askFlags, askScheme, ON_PLOT } from './ask.ts';
import type { CurvePicker, Subject } from './curve-picker.ts';
import { buildModule, openModule } from './deliver.ts';
import { extrasOf, LANGUAGES, type Server } from './server.ts';

const ON_CURVE = { label: '$(graph-line) Pick a point on the curve', alwaysShow: true, answer: ON_PLOT } as const;

/** Asks for what `given` leaves open, and opens the proved module. A masking scheme asks on its curve, if it has one. */
export async function hardenCommand(
  server: Server,
  picker: CurvePicker,
  given: Partial<ChoiceArguments>,
): Promise<void> {
  const subject = await subjectOf(server, given);
  if (!subject) return;
  const { client, schemes, alarmFlags, source, part } = subject;
  const scheme = schemes.find(({ name }) => name === given.scheme) ?? (await askScheme(schemes));
  if (!scheme) return;
  if (scheme === ON_PLOT) return picker.show(subject);
  let { values } = given;
  if (!values) {
    const startsOnCurve = scheme.hasCurve && (scheme.effect === 'masks' || scheme.questions.length === 0);
    const budget = startsOnCurve ? ON_PLOT : await askBudget(scheme, scheme.hasCurve ? [ON_CURVE] : []);
    if (budget === ON_PLOT) return picker.show({ ...subject, scheme });
    const flags =
      budget && (await askFlags(`${scheme.title}: form of the alarm`, scheme.effect === 'detects' ? alarmFlags : []));
    if (!flags) return;
    values = { ...budget, ...flags };
  }
  const result = await buildModule(client, scheme, { uri: source.toString(), scheme: scheme.name, values, ...part });
  if (result) await openModule(server, result);
}

export async function exploreCommand(
  server: Server,
  picker: CurvePicker,
  given: Partial<ChoiceArguments>,
): Promise<void> {
  const subject = await subjectOf(server, given);
  if (subject) await picker.show(subject);
}

async function subjectOf(
  server: Server,
  { uri, among, only, top }: Partial<ChoiceArguments>,
): Promise<Subject | undefined> {
  const source = uri ? await workspace.openTextDocument(Uri.parse(uri)) : window.activeTextEditor?.document;
  if (!source || !LANGUAGES.includes(source.languageId)) {
    void window.showInformationMessage('Redoubt: open a Verilog, BENCH, BLIF or PLA file first.');
    return undefined;
  }
  const client = await server.client();
  const { schemes, alarmFlags } = extrasOf(client);
  return {
    client,
    source: source.uri,
    part: { only, top },
    schemes: schemes.filter(({ name }) => among?.includes(name) ?? true),
    alarmFlags,
  };
}
