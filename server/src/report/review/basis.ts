import { VERSION } from '../../netlist/version.ts';
import { campaignNotes } from '../campaign.ts';
import { count, faultModelOf, sentence, simulationNotes } from '../wording.ts';
import type { Page } from './context.ts';
import { bullets, code, markup, note, type Piece, table, terms } from './markup.ts';

// What the figures rest on.

export function faultModelSection(page: Page): Piece {
  const { design, susceptibility, campaign } = page;
  const { covers, excludes } = faultModelOf(susceptibility.weighing.profile);
  const notes = new Set([
    ...simulationNotes(design.netlist, susceptibility.sampling),
    ...design.simplifications,
    ...(campaign ? campaignNotes(campaign) : []),
  ]);
  const horizon = campaign ? count(campaign.summary.options.cycles, 'cycle') : 'the cycles that are followed';
  return [
    markup`<p>A fault is ${covers}. The campaign strikes each site equally often, one fault in each injection, and every output counts in every cycle.</p>
<h3>Outside the model</h3>\n`,
    bullets([
      ...excludes.map(sentence),
      'Permanent faults, such as stuck nets and latch-up.',
      'Parts that were not read, such as VHDL and black boxes.',
      ...(design.symbols.regions.length > 0
        ? [
            "What synthesis changes: the gates of RTL are Redoubt's own, so their figures are estimates of those of your netlist.",
          ]
        : []),
    ]),
    notes.size > 0 && [markup`<h3>Choices and simplifications</h3>\n`, bullets([...notes].map(sentence))],
    markup`<h3>Words</h3>\n`,
    terms('words', [
      [
        'Site',
        'A gate output or a flip-flop. An upset inverts a flip-flop once, and a transient inverts a gate for one cycle.',
      ],
      [
        'Observability',
        'The probability that a flip of the site changes an output or a flip-flop input in the same cycle.',
      ],
      [
        'Undetected',
        `Within ${horizon}, an output is wrong, and no alarm comes in time. Its probability is the vulnerability.`,
      ],
      [
        'Detected',
        'The alarm rises no later than the first wrong output, plus its latency. The fault might have been harmless.',
      ],
      [
        'Still stored',
        [
          'The outputs were right, but the state is still wrong at the end. ',
          code('redoubt inject'),
          ' calls this latent.',
        ],
      ],
      ['Masked', 'The outputs were right, and so is the state at the end.'],
    ]),
    markup`<h3>In the words of ISO 26262</h3>
<p>A <i>single-point</i> fault meets no safety mechanism, a <i>residual</i> one slips past it, a <i>latent</i> one goes unnoticed and harms only with a second fault. <i>Diagnostic coverage</i> is the share of the failure rate that the mechanism catches. One FIT is one failure in 10<sup>9</sup> hours.</p>
<p>If a wrong output violates your safety goal, an undetected fault is single-point where no mechanism covers its site, and residual where one does. A fault that is still stored may be latent, or may yet do harm alone. This report counts faults, and knows no absolute failure rate, so it gives no diagnostic coverage and no FIT, and claims no ASIL. ${code('redoubt fit')} gives a failure rate from your process's data.</p>\n`,
  ];
}

export function recordSection({ seed, settings, command, inputs }: Page): Piece {
  return [
    markup`<p>The same files, options, seed and version give this report again, byte for byte, unless a proof meets its time limit.</p>\n`,
    terms('words', [
      ['Version', `Redoubt ${VERSION}`],
      ['Seed', seed],
      ...(command === undefined ? [] : [['Command', code(command)] as const]),
      ...settings.map(([name, value]) => [name, value] as const),
    ]),
    table(
      markup`<b>Files that were read</b>`,
      [
        { heading: 'File', cell: ({ path }) => code(path) },
        { heading: 'Role', cell: ({ role, isUnsaved }) => `${role}${isUnsaved ? ', unsaved' : ''}` },
        { heading: 'SHA-256', cell: ({ sha256 }) => markup`<code class="hash">${sha256}</code>` },
      ],
      inputs,
    ),
    inputs.some(({ isUnsaved }) => isUnsaved) &&
      note("The hash of an unsaved file is that of the editor's text, in UTF-8."),
  ];
}
