// The objective and its bound over time, with the solver that found each.
import { add, addShape } from '../dom';
import { LETTER_WIDTH, addChart, scale, ticks } from './chart';
import type { Curve } from '../../../types';
import { colourClass } from './items';

const HEIGHT = 130;

/** A first bound may be so far off that it would flatten all else. It then runs along the edge. */
function valueSpan({ points }: Curve): [number, number] {
  const objectives = points.flatMap((point) => point.objective ?? []);
  const bounds = points.flatMap((point) => point.bound ?? []);
  const needed = objectives.length > 0 ? [...objectives, ...bounds.slice(-1)] : bounds;
  const [low, high] = [Math.min(...needed), Math.max(...needed)];
  const reach = Math.max(high - low, Math.abs(high), 1);
  const all = [low, high, ...bounds.filter((bound) => bound >= low - reach && bound <= high + reach)];
  const [least, most] = [Math.min(...all), Math.max(...all)];
  return least < most ? [least, most] : [least - 1, most + 1];
}

export function drawCurve(figure: HTMLElement, curve: Curve, room: number): void {
  const caption = add(figure, 'figcaption');
  add(caption, 'b', '', `Objective over time (${curve.isMinimised ? 'lower' : 'higher'} is better)`);
  add(caption, 'span', 'note', 'Solid: the best solution. Dashed: the proved bound, which none can beat.');
  const [span, width] = [valueSpan(curve), Math.min(room, 900)];
  const left = LETTER_WIDTH * Math.max(...span.map((end) => String(end).length)) + 12;
  const seconds = Math.max(curve.seconds, 0.001);
  const x = scale([0, seconds], [left, width - 24]);
  const y = (value: number): number => Math.max(2, Math.min(HEIGHT - 20, scale(span, [HEIGHT - 26, 8])(value)));
  const chart = addChart(figure, width, HEIGHT);
  for (const value of ticks(span, 4)) {
    addShape(chart, 'path', { class: 'rule', d: `M${left},${y(value)}H${x(seconds)}` });
    addShape(chart, 'text', { class: 'tick end', x: left - 6, y: y(value) }, String(value));
  }
  for (const time of ticks([0, seconds], Math.floor(width / 90), 0.0001)) {
    addShape(chart, 'text', { class: 'tick', x: x(time), y: HEIGHT - 8 }, `${time} s`);
  }
  const solvers = [...new Set(curve.points.map((point) => point.solver))];
  for (const key of ['bound', 'objective'] as const) {
    const changes = curve.points.filter((point, index) => point[key] !== null && point[key] !== curve.points[index - 1]?.[key]);
    const places = changes.map((point) => ({ point, cx: x(point.seconds), cy: y(point[key] ?? 0) }));
    const steps = places.map(({ cx, cy }, index) => (index === 0 ? `M${cx},${cy}` : `H${cx}V${cy}`));
    if (steps.length > 0) {
      addShape(chart, 'path', { class: key, d: `${steps.join('')}H${x(seconds)}` });
    }
    for (const { point, cx, cy } of places) {
      const dot = addShape(chart, 'circle', { class: `dot ${colourClass(solvers.indexOf(point.solver))}`, cx, cy, r: key === 'bound' ? 2.5 : 4 });
      addShape(dot, 'title', {}, `${key} ${point[key]}, by ${point.solver} after ${point.seconds.toFixed(3)} s`);
    }
  }
  const key = add(figure, 'p', 'key note', 'Found by');
  solvers.forEach((solver, index) => add(key, 'span', `solver ${colourClass(index)}`, solver));
}
