// The solutions that are kept: which is shown, what it is compared with, and the chart of a Pareto front.
import { add, addShape } from '../dom';
import { hasEditor, run } from '../host';
import { LETTER_WIDTH, addChart, scale, ticks, ticksAcross } from './chart';
import type { FrontChart, KeptSolution } from '../../../types';

const HEIGHT = 220;

function addChoice(parent: HTMLElement, title: string, options: [string, number, boolean][], command: string): void {
  const select = add(add(parent, 'label', '', `${title} `), 'select');
  select.setAttribute('aria-label', title);
  options.forEach(([label, number, isChosen]) => select.add(new Option(label, String(number), isChosen, isChosen)));
  select.addEventListener('change', () => run(command, { solution: Number(select.value) }));
}

export function drawChoices(container: HTMLElement, solutions: KeptSolution[]): void {
  if (!hasEditor || solutions.length === 0) {
    return;
  }
  const shown = solutions.find((solution) => solution.isShown);
  const all = solutions.map(({ label, number, isShown }): [string, number, boolean] => [label, number, isShown]);
  addChoice(container, 'Show', shown ? all : [['an earlier solution…', 0, true], ...all], 'choose');
  if (shown) {
    const others = solutions.filter(({ isShown }) => !isShown).map(({ label, number, isCompared }): [string, number, boolean] => [label, number, isCompared]);
    addChoice(container, 'Compare with', [['nothing', shown.number, false], ...others], 'compare');
  }
}

/** Of the first two objectives. Each point's tooltip has all. */
export function drawFront(figure: HTMLElement, front: FrontChart, solutions: KeptSolution[], room: number): void {
  const name = (axis: number): string => `objective ${axis + 1} (${front.isMinimised[axis] ? 'lower' : 'higher'} is better)`;
  const caption = add(figure, 'figcaption');
  add(caption, 'b', '', 'Pareto front');
  add(caption, 'span', 'note', `Across: ${name(0)}. Up: ${name(1)}.${hasEditor ? ' Click a point to show its solution.' : ''}`);
  const span = (axis: number): [number, number] => {
    const values = front.points.map((point) => point.objectives[axis] ?? 0);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return low < high ? [low, high] : [low - 1, high + 1];
  };
  const [across, up, width] = [span(0), span(1), Math.min(room, 600)];
  const left = LETTER_WIDTH * Math.max(...up.map((end) => String(end).length)) + 20;
  const [x, y] = [scale(across, [left, width - 24]), scale(up, [HEIGHT - 32, 10])];
  const chart = addChart(figure, width, HEIGHT);
  for (const value of ticks(up, 5)) {
    addShape(chart, 'path', { class: 'rule', d: `M${left},${y(value)}H${width - 24}` });
    addShape(chart, 'text', { class: 'tick end', x: left - 12, y: y(value) }, String(value));
  }
  ticksAcross(across, width).forEach((value) => addShape(chart, 'text', { class: 'tick', x: x(value), y: HEIGHT - 10 }, String(value)));
  const shown = solutions.find((solution) => solution.isShown)?.number ?? front.points[0]?.number;
  for (const { number, objectives } of front.points) {
    const [label, choose] = [`Solution ${number}: ${objectives.join(', ')}`, (): void => run('choose', { solution: number })];
    const look = { class: `dot point colour-0${number === shown ? ' shown' : ''}`, cx: x(objectives[0] ?? 0), cy: y(objectives[1] ?? 0), r: 6 };
    const dot = addShape(chart, 'circle', { ...look, tabindex: 0, role: 'button', 'aria-label': label });
    addShape(dot, 'title', {}, label);
    dot.addEventListener('click', choose);
    dot.addEventListener('keydown', (event) => event.key === 'Enter' && choose());
  }
}
