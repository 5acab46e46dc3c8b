import { availableParallelism } from 'node:os';
import type { CancellationToken, Connection } from 'vscode-languageserver';
import type { Machine } from '../analysis/machines/machine.ts';
import { budgetFor, type Series, withoutGoal } from '../harden/curve.ts';
import { type Exploration, EXPLORE, planExploration, schemesNamed } from '../harden/explore/plan.ts';
import type { Picked } from '../harden/harden.ts';
import { settleOptions } from '../harden/options.ts';
import type { Construction, OptionValues } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Source } from '../netlist/source.ts';
import { curveJob, type CurveNews } from '../project/editor-jobs.ts';
import { explore } from '../project/explore.ts';
import { Cancelled } from '../project/threads/job.ts';
import { Thread } from '../project/threads/thread.ts';
import { signalOf } from './cancel.ts';
import { curveView, explorationView } from './curve-views.ts';
import { type HardenContext, isStillCurrent, readyDesign, withPart } from './harden.ts';
import {
  CURVE_NEWS,
  type CurveNewsParams,
  type CurveParams,
  type ExploreParams,
  type GoalParams,
  type HardenParams,
} from './protocol.ts';

type Context = Pick<HardenContext, 'session' | 'settings'>;

interface Search {
  readonly id: string;
  readonly sources: readonly Source[];
  readonly language: string;
  /** By scheme and index. A scheme with one result has no design here: it is built again. */
  readonly points: Map<string, Picked | undefined>;
  /** Of an exploration. */
  explored?: { exploration: Exploration; values: OptionValues; readonly machines: readonly Machine[] };
}

/** Searches for the picker. The designs behind the points of the last one are kept, so that a pick is just that point. */
export class Curves {
  private last?: Search;
  /** A new goal may come while the design is still being read. */
  private goal?: GoalParams;

  constructor(private readonly connection: Connection) {}

  async trace(params: CurveParams, context: Context, token: CancellationToken): Promise<void> {
    const { id, scheme, top } = params;
    const { design, sources } = await readyDesign(context, top);
    const { harden, analysis } = context.settings;
    const search: Search = (this.last = { id, sources, language: harden.outputLanguage, points: new Map() });
    const onNews = ({ curve, index, built }: CurveNews): void => {
      search.points.set(keyOf(scheme, index), pickOf(curve, index, built));
      this.tell({ id, view: curveView(curve) });
    };
    const thread = new Thread();
    const input = { design, scheme, values: withPart(params), language: harden.outputLanguage, seed: analysis.seed };
    const curve = await thread
      .run(curveJob, input, { signal: signalOf(token), onStep: (step) => this.tell({ id, step }), onNews })
      .finally(() => thread.release());
    this.tell({ id, view: curveView(curve) });
  }

  async explore(params: ExploreParams, context: Context, token: CancellationToken): Promise<void> {
    const { id, among, top } = params;
    const { session, settings } = context;
    const { design, sources, netlist } = await readyDesign(context, top);
    const plan = planExploration(schemesNamed(among), withPart(params), top === undefined ? netlist : undefined);
    await session.machinesFound();
    const machines = session.snapshot?.machines?.filter(({ module }) => module === (top ?? module)) ?? [];
    const explored = { exploration: plan, values: plan.values, machines };
    const language = settings.harden.outputLanguage;
    const search: Search = { id, sources, language, points: new Map(), explored };
    if (token.isCancellationRequested) throw new Cancelled();
    this.last = search;
    if (this.goal) this.aim(this.goal);
    await explore(plan, {
      design,
      language,
      seed: settings.analysis.seed,
      threads: availableParallelism(),
      signal: signalOf(token),
      onChange: (exploration, { scheme }, news) => {
        explored.exploration = exploration;
        const picked = news && scheme.hasCurve ? pickOf(news.series, news.index, news.built) : undefined;
        if (news) search.points.set(keyOf(scheme.name, news.index), picked);
        this.show(search);
      },
    });
    if (token.isCancellationRequested) throw new Cancelled();
    this.show(search);
  }

  /** The goal only picks among the points, so the search goes on. */
  aim(params: GoalParams): void {
    const { last } = this;
    const goal = settleOptions(EXPLORE, params.goal);
    this.goal = params;
    if (last?.id !== params.id || !last.explored) return;
    last.explored.values = { ...withoutGoal(last.explored.values), ...goal };
    this.show(last);
  }

  async picked({ scheme, point }: HardenParams, context: Context): Promise<Picked | undefined> {
    if (!point) return undefined;
    const { last } = this;
    const key = keyOf(scheme, point.index);
    if (last?.id !== point.id || !last.points.has(key))
      throw new Refusal('that point is of an earlier search; search again');
    if (
      last.language !== context.settings.harden.outputLanguage ||
      !(await isStillCurrent(context.session, last.sources))
    )
      throw new Refusal('the design or the output language has changed since the search; search again');
    return last.points.get(key);
  }

  private show({ id, explored }: Search): void {
    if (!explored) return;
    const { exploration, values, machines } = explored;
    const { trials } = exploration;
    const running = trials.flatMap(({ scheme, state }) => (state === 'running' ? [scheme.name] : []));
    const ended = trials.filter(({ state }) => state !== 'running' && state !== 'waiting');
    const step = `${running.length > 0 ? `Trying ${running.join(', ')}; ` : ''}${ended.length} of ${trials.length} finished`;
    this.tell({ id, step, view: explorationView({ trials, values }, machines) });
  }

  private tell(news: CurveNewsParams): void {
    void this.connection.sendNotification(CURVE_NEWS, news);
  }
}

function keyOf(scheme: string, index: number): string {
  return `${scheme} ${index}`;
}

function pickOf({ points, values }: Series, index: number, built: Construction): Picked | undefined {
  const point = points.find((known) => known.index === index);
  return point && { built, values: { ...withoutGoal(values), budget: budgetFor(point) } };
}
