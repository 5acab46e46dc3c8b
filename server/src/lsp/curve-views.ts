import type { Machine } from '../analysis/machines/machine.ts';
import type { Curve } from '../harden/curve.ts';
import type { Exploration } from '../harden/explore/plan.ts';
import { type Candidate, candidatesOf, recommend } from '../harden/explore/recommend.ts';
import { curvePlot } from '../report/curve-plot.ts';
import { describePoint } from '../report/curve.ts';
import { describeAdvice, machineAdvice, shortfalls } from '../report/explore-advice.ts';
import { describeCandidate, explorationPlot } from '../report/explore-plot.ts';
import { anySeries, describeMethod, EFFECT_HEADINGS, figureColumns, SIGNS, tableOf } from '../report/explore.ts';
import { PLOT_STYLE } from '../report/plot-frame.ts';
import { describeSampling, sentence } from '../report/wording.ts';
import type { CurveView, PointName } from './protocol.ts';

export function curveView(curve: Curve): CurveView {
  const { scheme, effect, points, sampling } = curve;
  return {
    svg: curvePlot(curve),
    style: PLOT_STYLE,
    points: points.map((point) => ({
      scheme,
      index: point.index,
      overhead: point.overhead,
      summary: describePoint(point, effect),
    })),
    method: sentence(describeSampling(sampling)),
  };
}

export function explorationView(exploration: Exploration, machines: readonly Machine[]): CurveView {
  const series = anySeries(exploration);
  const nameOf = ({ trial, point }: Candidate): PointName => ({ scheme: trial.scheme.name, index: point.index });
  const groups = tableOf(exploration);
  const columns = figureColumns(exploration);
  return {
    svg: explorationPlot(exploration),
    style: PLOT_STYLE,
    points: candidatesOf(exploration.trials).map((candidate) => ({
      ...nameOf(candidate),
      overhead: candidate.point.overhead,
      summary: describeCandidate(candidate),
    })),
    method: series ? `${SIGNS} ${describeMethod(series)}` : '',
    advice: (series ? recommend(exploration) : []).map((advice, place) => ({
      text: describeAdvice(advice, place, exploration.values),
      point: advice.best && nameOf(advice.best),
    })),
    table: {
      headings: ['', 'Scheme', ...columns.map(({ heading }) => heading)],
      groups: groups.map(({ effect, rows }) => ({
        heading: EFFECT_HEADINGS[effect],
        rows: rows.map((row) => ({
          ...nameOf(row),
          cells: [row.sign, row.trial.scheme.name, ...columns.map(({ cell }) => cell(row))],
        })),
      })),
    },
    notes: [
      ...shortfalls(exploration).map((line) => `Left out: ${line}.`),
      ...machineAdvice(series ? machines : [], "'Redoubt: Harden State Machine' compares them"),
    ],
  };
}
