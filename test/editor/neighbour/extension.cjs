const { Diagnostic, DiagnosticSeverity, Hover, languages, Range, workspace } = require('vscode');

const LANGUAGES = ['verilog', 'systemverilog'];

exports.activate = ({ subscriptions }) => {
  const diagnostics = languages.createDiagnosticCollection('neighbour');
  const remark = new Diagnostic(new Range(0, 0, 0, 1), "the neighbour's remark", DiagnosticSeverity.Hint);
  const mark = ({ uri, languageId }) => LANGUAGES.includes(languageId) && diagnostics.set(uri, [remark]);
  workspace.textDocuments.forEach(mark);
  subscriptions.push(
    diagnostics,
    workspace.onDidOpenTextDocument(mark),
    languages.registerHoverProvider(LANGUAGES, { provideHover: () => new Hover("the neighbour's hover") }),
  );
};
