import type { CancellationToken, Connection } from 'vscode-languageserver';
import type { Curve } from '../harden/curve.ts';
import type { Picked } from '../harden/harden.ts';
import type { Source } from '../netlist/source.ts';
import { Refusal } from '../netlist/problem.ts';
import { curveJob, type CurveNews } from '../project/editor-jobs.ts';
import { Thread } from '../project/threads/thread.ts';
import { curvePlot, PLOT_STYLE } from '../report/curve-plot.ts';
import { budgetFor, describePoint, withoutGoal } from '../report/curve.ts';
import { describeSampling, sentence } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import { type HardenContext, isStillCurrent, readyDesign } from './harden.ts';
import { CURVE_NEWS, type CurveNewsParams, type CurveParams, type CurveView, type PointChoice } from './protocol.ts';

interface Search {
  readonly id: string;
  readonly sources: readonly Source[];
  readonly language: string;
  readonly points: Map<number, Picked>;
}

/** Searches for the picker. The designs behind the points of the last one are kept, so that a pick is just that point. */
export class Curves {
  private last?: Search;

  constructor(private readonly connection: Connection) {}

  async trace(
    { id, scheme, values = {} }: CurveParams,
    context: Pick<HardenContext, 'session' | 'settings'>,
    token: CancellationToken,
  ): Promise<void> {
    const { design, sources } = await readyDesign(context);
    const { harden, analysis } = context.settings;
    const search: Search = (this.last = { id, sources, language: harden.outputLanguage, points: new Map() });
    const tell = (news: Omit<CurveNewsParams, 'id'>): void =>
      void this.connection.sendNotification(CURVE_NEWS, { id, ...news });
    const onNews = ({ curve, index, built }: CurveNews): void => {
      const point = curve.points.find((known) => known.index === index);
      if (point)
        search.points.set(index, { built, values: { ...withoutGoal(curve.values), budget: budgetFor(point) } });
      tell({ view: viewOf(curve) });
    };
    const thread = new Thread();
    const input = { design, scheme, values, language: harden.outputLanguage, seed: analysis.seed };
    const curve = await thread
      .run(curveJob, input, { signal: signalOf(token), onStep: (step) => tell({ step }), onNews })
      .finally(() => thread.release());
    tell({ view: viewOf(curve) });
  }

  async picked({ id, index }: PointChoice, context: Pick<HardenContext, 'session' | 'settings'>): Promise<Picked> {
    const { last } = this;
    const point = last?.id === id ? last.points.get(index) : undefined;
    if (!last || !point) throw new Refusal('that point is of an earlier search; search again');
    if (
      last.language !== context.settings.harden.outputLanguage ||
      !(await isStillCurrent(context.session, last.sources))
    )
      throw new Refusal('the design or the output language has changed since the search; search again');
    return point;
  }
}

function viewOf(curve: Curve): CurveView {
  return {
    svg: curvePlot(curve),
    style: PLOT_STYLE,
    points: curve.points.map((point) => ({
      index: point.index,
      overhead: point.overhead,
      summary: describePoint(point),
    })),
    method: sentence(describeSampling(curve.sampling)),
  };
}
