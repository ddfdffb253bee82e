// A Gantt chart: a lane for each resource, with the load and the limit of a cumulative one.
import { add, addShape } from '../dom';
import { LETTER_WIDTH, type Scale, addBar, addChart, scale, ticksAcross } from './chart';
import type { Lane, Schedule } from '../../../types';
import { addHeading } from './items';

const MARGIN = 16;

/** With its line of text. A resource of one unit needs little room. */
function profileHeight(lane: Lane): number {
  return lane.limit === 1 ? 26 : 54;
}

function addRuler(figure: HTMLElement, width: number, times: number[], x: Scale): void {
  const chart = addChart(figure, width, 16);
  times.forEach((time) => addShape(chart, 'text', { class: 'tick', x: x(time), y: 8 }, String(time)));
}

function addProfile(chart: SVGElement, lane: Lane, x: Scale, [left, right]: [number, number], top: number): void {
  const peak = Math.max(...lane.profile.map(([, load]) => load));
  const y = scale([0, Math.max(1, peak, lane.limit ?? 0)], [top + profileHeight(lane), top + 14]);
  const steps = lane.profile.map(([time, load]) => `H${x(time)}V${y(load)}`).join('');
  addShape(chart, 'path', { class: 'profile', d: `M${left},${y(0)}${steps}H${right}` });
  const limit = lane.limit ?? Infinity;
  lane.profile.forEach(([time, load], index) => {
    if (load > limit) {
      const width = x(lane.profile[index + 1]?.[0] ?? time) - x(time);
      addShape(chart, 'rect', { class: 'excess', x: x(time), y: y(load), width, height: y(limit) - y(load) });
    }
  });
  if (lane.limit !== null) {
    addShape(chart, 'path', { class: 'limit', d: `M${left},${y(limit)}H${right}` });
  }
  const words = `load, with a peak of ${peak}${lane.limit === null ? '' : `; limit ${limit} (dashed)`}`;
  addShape(chart, 'text', { class: 'tick start', x: left, y: top + 6 }, words);
}

function addLane(figure: HTMLElement, lane: Lane, width: number, times: number[], x: Scale, ends: [number, number]): void {
  const rowHeight = lane.rows <= 4 ? 24 : lane.rows <= 24 ? 16 : Math.max(3, 400 / lane.rows);
  const bars = lane.rows * rowHeight;
  const height = bars + (lane.profile.length > 0 ? profileHeight(lane) + 6 : 0);
  const chart = addChart(figure, width, height + 1);
  addShape(chart, 'path', { class: 'rule', d: times.map((time) => `M${x(time)},0V${height}`).join('') });
  for (const task of lane.tasks) {
    const box = { x: x(task.start), y: task.row * rowHeight + 1, width: x(task.end) - x(task.start), height: rowHeight - 2 };
    const use = task.height === null ? '' : `, uses ${task.height}`;
    let detail = `from ${task.start} to ${task.end}${use}`;
    if (task.latestEnd > task.end) {
      addShape(chart, 'path', { class: 'slack', d: `M${x(task.end)},${box.y + box.height / 2}H${x(task.latestEnd)}m0,-4v8` });
      detail = `lasts ${task.end - task.start} between ${task.start} and ${task.latestEnd}${use}`;
    }
    addBar(chart, box, task.colour, task.item, detail);
  }
  if (lane.profile.length > 0) {
    addProfile(chart, lane, x, ends, bars + 6);
  }
  if (lane.overload) {
    const [from, to] = lane.overload.span;
    addShape(chart, 'rect', { class: 'window', x: x(from), y: -2, width: x(to) - x(from), height: height + 4 });
    add(figure, 'p', 'alarm', lane.overload.text);
  }
}

export function drawSchedule(figure: HTMLElement, schedule: Schedule, width: number): void {
  const caption = add(figure, 'figcaption');
  add(caption, 'b', '', `Schedule${schedule.axis && ` along ${schedule.axis}`}, from ${schedule.span[0]} to ${schedule.span[1]}`);
  const hasSlack = schedule.lanes.some((lane) => lane.tasks.some((task) => task.latestEnd > task.end));
  const solved = `Each bar is a task${schedule.axis.endsWith('[][]') ? `, coloured by its row of ${schedule.axis}` : ', of one colour in every lane'}.`;
  const refuted = `Each task is drawn as early as it can be${hasSlack ? ', with a line to its latest end' : ''}.`;
  add(caption, 'span', 'note', schedule.isConflict ? refuted : solved);
  const margin = Math.max(MARGIN, (LETTER_WIDTH * String(schedule.span[1]).length) / 2);
  const ends: [number, number] = [margin, width - margin];
  const [x, times] = [scale(schedule.span, ends), ticksAcross(schedule.span, width)];
  addRuler(figure, width, times, x);
  schedule.lanes.forEach((lane, index) => {
    const isRepeated = lane.heading.note === schedule.lanes[index - 1]?.heading.note;
    addHeading(figure, isRepeated ? { ...lane.heading, note: null } : lane.heading).className = 'lane';
    addLane(figure, lane, width, times, x, ends);
  });
  if (schedule.lanes.length > 1) {
    addRuler(figure, width, times, x);
  }
}
