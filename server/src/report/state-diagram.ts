import { Graph, layout } from '@dagrejs/dagre';
import { labelOf, type Machine, upsetsOf } from '../analysis/machines/machine.ts';
import type { Span } from '../netlist/source.ts';
import { nameOfCode } from './machines.ts';
import { count, escapeHtml } from './wording.ts';

/** With more, the unused codes that end alike are drawn as one. */
const MOST_STRAYS = 6;
const LONGEST_LABEL = 26;
const CHARACTER_WIDTH = 7.5;
const MARGIN = 16;

export interface StateDiagram {
  /** It has classes and no colours. An element with `data-target` stands for that entry of `targets`. */
  readonly svg: string;
  readonly targets: readonly Span[];
}

interface Box {
  readonly id: string;
  readonly style: 'state' | 'state start' | 'stray' | 'stray trap';
  readonly lines: readonly string[];
  readonly span: Span;
}

interface Arc {
  readonly from: string;
  readonly to: string;
  readonly style: 'transition' | 'upset' | 'upset both' | 'escape';
  readonly label?: string;
  readonly tip: string;
  readonly span: Span;
}

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface DiagramOptions {
  /** Starts each id, so that one page can hold several diagrams. */
  readonly prefix?: string;
  /** No script will follow a click, so nothing in it is a link. */
  readonly isStill?: boolean;
}

/** The states and transitions, and what one flip of one bit adds. A state that waits has no arc to itself. */
export function stateDiagram(machine: Machine, { prefix = '', isStill }: DiagramOptions = {}): StateDiagram {
  const { boxes, arcs } = partsOf(machine);
  const graph = new Graph({ multigraph: true }).setGraph({
    nodesep: 36,
    ranksep: 44,
    edgesep: 14,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  const widthOf = (text: string): number => CHARACTER_WIDTH * text.length;
  for (const { id, lines } of boxes)
    graph.setNode(id, { width: Math.max(...lines.map(widthOf)) + 28, height: 16 * lines.length + 14 });
  arcs.forEach(({ from, to, style, label }, at) => {
    const size = label === undefined ? {} : { width: 0.85 * widthOf(label), height: 14, labelpos: 'c' };
    graph.setEdge(from, to, { weight: style === 'transition' ? 8 : 1, ...size }, String(at));
  });
  layout(graph);

  const targets: Span[] = [];
  const link = (span: Span, tip: string, isStop: boolean): string =>
    ` data-target="${targets.push(span) - 1}" role="link"${isStop ? ' tabindex="0"' : ''} aria-label="${escapeHtml(tip)}"`;
  const group = (style: string, span: Span, tip: string, inside: string, isStop: boolean): string =>
    `<g class="${style}"${isStill ? '' : link(span, tip, isStop)}><title>${escapeHtml(tip)}</title>${inside}</g>`;
  const text = ({ x, y }: Point, words: string, style = ''): string =>
    `<text x="${x}" y="${y}" class="${style}">${escapeHtml(words)}</text>`;
  const drawnArcs = arcs.map(({ from, to, style, label, tip, span }, at) => {
    const placed = graph.edge(from, to, String(at)) as Point & { points: Point[] };
    const path = curveThrough(placed.points);
    const head = `url(#${prefix}${style.split(' ')[0]}-head)`;
    const heads = `marker-end="${head}"${style === 'upset both' ? ` marker-start="${head}"` : ''}`;
    const inside = `<path class="grip" d="${path}"/><path d="${path}" ${heads}/>${label === undefined ? '' : text(placed, label)}`;
    return group(style, span, tip, inside, style === 'transition');
  });
  const drawnBoxes = boxes.map(({ id, style, lines, span }) => {
    const { x, y, width, height } = graph.node(id) as Point & { width: number; height: number };
    const words = lines.map((line, at) =>
      text({ x, y: y + 16 * (at - (lines.length - 1) / 2) }, line, at > 0 ? 'code' : ''),
    );
    const frame = `<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="10"/>`;
    return group(style, span, lines.join(', '), frame + words.join(''), true);
  });
  const markers = ['transition', 'upset', 'escape'].map(
    (style) =>
      `<marker id="${prefix}${style}-head" class="${style}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto-start-reverse"><path d="M0 1L10 5L0 9z"/></marker>`,
  );
  // The size that the layout gives leaves out arcs that have no label.
  const bends = graph.edges().flatMap((edge) => (graph.edge(edge) as { points: Point[] }).points);
  const { width: right, height } = graph.graph() as { width: number; height: number };
  const left = Math.min(0, ...bends.map(({ x }) => x - MARGIN));
  const width = Math.max(right, ...bends.map(({ x }) => x + MARGIN)) - left;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${left} 0 ${width} ${height}"><defs>${markers.join('')}</defs>${[...drawnArcs, ...drawnBoxes].join('')}</svg>`;
  return { svg, targets };
}

function partsOf(machine: Machine): { boxes: Box[]; arcs: Arc[] } {
  const { states, transitions, strays, traps, dontCare, span, start } = machine;
  const upsets = upsetsOf(machine);
  const spanOf = new Map(states.map((state) => [state.code, state.span]));
  const reached = new Set(upsets.flatMap(({ to }) => (spanOf.has(to) ? [] : [to])));
  for (const code of dontCare ? [] : reached)
    for (const next of strays.get(code) ?? []) if (!spanOf.has(next)) reached.add(next);
  const fateOf = (code: string): string =>
    dontCare ? 'left to synthesis' : traps.includes(code) ? 'locks up' : 'unused';
  // The layout starts at the first box, unless ids that look like numbers change their order.
  const idOf = (code: string): string => (spanOf.has(code) || reached.size <= MOST_STRAYS ? `b${code}` : fateOf(code));
  const strayBoxes = Array.from(new Set(Array.from(reached, idOf)), (id): Box => {
    const codes = [...reached].filter((code) => idOf(code) === id);
    const fate = fateOf(codes[0]);
    const title = codes.length > 1 ? count(codes.length, 'code') : labelOf({ code: codes[0] });
    return { id, style: fate === 'unused' ? 'stray' : 'stray trap', lines: [title, fate], span: dontCare ?? span };
  });
  const stateBoxes = states.map(({ code, name, span: own }): Box => ({
    id: idOf(code),
    style: code === start.code ? 'state start' : 'state',
    lines: [...(name === undefined ? [] : [shortened(name)]), labelOf({ code })],
    span: own,
  }));

  const arcs = new Map<string, Arc>();
  const add = (arc: Omit<Arc, 'span'> & { span?: Span }): void => {
    const [from, to] = [idOf(arc.from), idOf(arc.to)];
    const key = `${arc.style} ${from} ${to}`;
    const tip = arcs.has(key) ? `${arcs.get(key)?.tip}; ${arc.tip}` : arc.tip;
    if (from !== to) arcs.set(key, { ...arc, from, to, tip, span: arc.span ?? spanOf.get(arc.from) ?? span });
  };
  const name = (code: string): string => nameOfCode(machine, code);
  for (const { from, to, condition, span: own } of transitions) {
    const tip = `${name(from)} to ${name(to)}${condition === undefined ? '' : `: ${condition}`}`;
    add({ from, to, style: 'transition', label: condition && shortened(condition), tip, span: own });
  }
  const order = states.map(({ code }) => code);
  for (const { from, to, bit, effect } of upsets) {
    const tip = `A flip of bit ${bit} turns ${labelOf(from)} into ${name(to)}`;
    if (effect !== 'other-state') add({ from: from.code, to, style: 'upset', tip });
    else if (order.indexOf(from.code) < order.indexOf(to))
      add({ from: from.code, to, style: 'upset both', tip: `${tip}, and back` });
  }
  for (const from of dontCare ? [] : reached)
    for (const to of strays.get(from) ?? []) add({ from, to, style: 'escape', tip: `${name(from)} to ${name(to)}` });
  return { boxes: [...stateBoxes, ...strayBoxes], arcs: [...arcs.values()] };
}

function shortened(text: string): string {
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

/** From the first point to the last, rounding the corners at the others. */
function curveThrough(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const bends = points.slice(1, -1).map((point, index) => {
    const next = points[index + 2];
    return `Q${at(point)} ${at(index === points.length - 3 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M${at(points[0])}${bends.join('') || `L${at(points[points.length - 1])}`}`;
}
