import { setTimeout as delay } from 'node:timers/promises';
import type { Hover, Position } from 'vscode-languageserver';
import { sum } from '../analysis/intervals.ts';
import { bitNames } from '../netlist/netlist.ts';
import { bindingsOf, type Mention } from '../netlist/symbols.ts';
import { hoverParagraphs, methodLine, type Subject } from './hover-text.ts';
import { commandLink, type Markup } from './markup.ts';
import { mentionSince, rangeOf } from './positions.ts';
import { HARDEN_COMMAND, type HardenArguments } from './protocol.ts';
import type { Session, Snapshot } from './session.ts';

/** How long a hover waits for better figures than those at hand. */
const PATIENCE_MS = 20;
/** With no figures at hand, an editor's own "loading" is the best answer for a while. */
const FIRST_PATIENCE_MS = 5000;

export interface HoverStyle {
  readonly markup: Markup;
  readonly hasCommands: boolean;
}

export async function hoverAt(
  session: Session,
  position: Position,
  { markup, hasCommands }: HoverStyle,
): Promise<Hover | null> {
  if (!session.latest) await Promise.race([session.current(), delay(FIRST_PATIENCE_MS, undefined, { ref: false })]);
  const deadline = delay(PATIENCE_MS, undefined);
  await Promise.race([session.current(), deadline]);
  const { snapshot, document, isStale } = session;
  const mention =
    snapshot &&
    mentionSince(snapshot.symbols, snapshot.document.getText(), document.getText(), document.offsetAt(position));
  const subject = mention && subjectOf(snapshot, mention);
  if (!subject) return null;
  const isBroken = session.latest?.document === document;
  const isOutdated = isStale && !isBroken;
  const perOutput = isOutdated
    ? undefined
    : await Promise.race([session.perOutputOf(snapshot, subject.node), deadline]);

  const request: HardenArguments = { uri: document.uri, scheme: 'atmr' };
  const [figures, details] = hoverParagraphs(snapshot, { ...subject, perOutput }, markup);
  const stale = `${markup.strong('Stale:')} these figures are for the ${isBroken ? 'last text without errors' : 'text before your last edit'}.`;
  const link = commandLink('Generate approximate TMR module', HARDEN_COMMAND, request);
  const paragraphs = [
    isStale ? [stale, ...figures] : figures,
    details,
    [markup.quiet(methodLine(snapshot)), ...(hasCommands && !isStale ? [link] : [])],
  ];
  const value = paragraphs.map((lines) => lines.join(markup.lineBreak)).join('\n\n');
  return { contents: { kind: markup.kind, value }, range: rangeOf(document, mention.span) };
}

/** Of several instances, and of the bits of a bus, the most susceptible. */
function subjectOf({ symbols, analysis: { susceptibility } }: Snapshot, { symbol, bit }: Mention): Subject | undefined {
  const { rate, flips } = susceptibility;
  const instances = bindingsOf(symbols, symbol)
    .map(({ instance, nodes }) => ({
      instance,
      nodes,
      live: (bit === undefined ? nodes : [nodes[bit]]).filter((node) => node >= 0),
    }))
    .filter(({ live }) => live.length > 0)
    .map((binding) => ({ ...binding, rate: sum(binding.live.map((node) => rate[node])) }));
  if (instances.length === 0) return undefined;
  const { instance, nodes, live } = instances.reduce((worst, other) => (other.rate > worst.rate ? other : worst));
  const node = live.reduce((worst, other) =>
    (rate[other] - rate[worst] || flips[other] - flips[worst]) > 0 ? other : worst,
  );
  const [name, range] = [symbols.names[symbol], symbols.buses.get(symbol)];
  return {
    name: bitNames({ name, range })[bit ?? nodes.indexOf(node)],
    node,
    bus:
      range && bit === undefined && nodes.length > 1
        ? { name: `${name}[${range.left}:${range.right}]`, nodes }
        : undefined,
    instance: instances.length > 1 ? { path: instance, of: instances.length } : undefined,
  };
}
