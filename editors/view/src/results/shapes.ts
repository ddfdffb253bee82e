// Rectangles, tours and bins.
import { add, addShape, counted } from '../dom';
import { LETTER_WIDTH, addBar, addChart, scale, ticks, ticksAcross } from './chart';
import type { Bins, Rectangles, Stop, Tour } from '../../../types';
import { addHeading, attach } from './items';

const LONGEST_SIDE = 440;
const LARGEST_UNIT = 44;
/** A longer tour is written as a chain. */
const MOST_ON_A_RING = 36;

export function drawRectangles(figure: HTMLElement, picture: Rectangles, room: number): void {
  addHeading(figure, picture.heading, 'Packing');
  const span = (axis: 0 | 1): [number, number] => [
    picture.boxes.reduce((low, box) => Math.min(low, box.origin[axis]), Infinity),
    picture.boxes.reduce((high, box) => Math.max(high, box.origin[axis] + box.size[axis]), -Infinity),
  ];
  const [across, up] = [span(0), span(1)];
  const [wide, tall] = [across[1] - across[0], up[1] - up[0]];
  const left = LETTER_WIDTH * Math.max(...up.map((end) => String(end).length)) + 10;
  const most = room - left - 20;
  const unit = Math.min(LARGEST_UNIT, most / wide, LONGEST_SIDE / tall);
  // Axes of very different lengths are not both distances, so each gets its own scale.
  const isTrue = Math.max(wide / tall, tall / wide) <= 5;
  const width = isTrue ? unit * wide : Math.min(most, LARGEST_UNIT * wide);
  const height = isTrue ? unit * tall : Math.min(LONGEST_SIDE, 26 * tall);
  const [x, y] = [scale(across, [left, left + width]), scale(up, [height + 8, 8])];
  const chart = addChart(figure, left + width + 20, height + 28);
  addShape(chart, 'rect', { class: 'frame', x: left, y: 8, width, height });
  ticksAcross(across, width).forEach((tick) => addShape(chart, 'text', { class: 'tick', x: x(tick), y: height + 19 }, String(tick)));
  ticks(up, Math.floor(height / 30)).forEach((tick) => addShape(chart, 'text', { class: 'tick end', x: left - 5, y: y(tick) }, String(tick)));
  for (const { item, origin, size, colour } of picture.boxes) {
    const top = y(origin[1] + size[1]);
    const box = { x: x(origin[0]), y: top, width: x(origin[0] + size[0]) - x(origin[0]), height: y(origin[1]) - top };
    addBar(chart, box, colour, item, `${size[0]} × ${size[1]} at (${origin[0]}, ${origin[1]})`);
  }
  const axes = `Across: ${picture.axes[0] || 'fixed'}. Up: ${picture.axes[1] || 'fixed'}.`;
  add(figure, 'p', 'note', isTrue ? axes : `${axes} The two scales differ.`);
}

function leg(stops: Stop[], place: number): string {
  return `from node ${stops[place]?.node} to node ${stops[(place + 1) % stops.length]?.node}`;
}

function addRing(figure: HTMLElement, stops: Stop[], room: number): void {
  const radius = Math.min(room / 2 - 20, Math.max(50, 7.5 * stops.length));
  const centre = radius + 16;
  const chart = addChart(figure, 2 * centre, 2 * centre);
  const turned = (place: number): string => `rotate(${(360 * place) / stops.length} ${centre} ${centre})`;
  addShape(chart, 'circle', { class: 'road', cx: centre, cy: centre, r: radius });
  stops.forEach(({ node, item }, place) => {
    addShape(chart, 'path', { class: 'arrow', d: `M${centre - 4},${centre - radius - 4}l9,4l-9,4z`, transform: turned(place + 0.5) });
    const angle = (2 * Math.PI * place) / stops.length;
    const [x, y] = [centre + radius * Math.sin(angle), centre - radius * Math.cos(angle)];
    const stop = addShape(chart, 'g', { class: 'bar colour-0' });
    addShape(stop, 'circle', { cx: x, cy: y, r: 13 });
    addShape(stop, 'text', { x, y }, String(node));
    attach(stop, item, leg(stops, place));
  });
  addShape(chart, 'text', { class: 'tick', x: centre, y: centre }, counted(stops.length, 'node'));
}

export function drawTour(figure: HTMLElement, tour: Tour, room: number): void {
  addHeading(figure, tour.heading, 'Tour');
  if (tour.stops.length <= MOST_ON_A_RING && room >= 10 * tour.stops.length + 40) {
    addRing(figure, tour.stops, room);
  } else {
    const chain = add(figure, 'div', 'chain');
    for (const [place, { node, item }] of tour.stops.entries()) {
      attach(add(chain, 'span', 'cell colour-0', String(node)), item, leg(tour.stops, place));
      chain.append('→');
    }
    chain.append(` back to ${tour.stops[0]?.node}`);
  }
  if (tour.skipped.length > 0) {
    const chain = add(figure, 'div', 'chain', 'Not visited:');
    tour.skipped.forEach(({ node, item }) => attach(add(chain, 'span', 'cell', String(node)), item, `node ${node} is not visited`));
  }
}

export function drawBins(figure: HTMLElement, picture: Bins, room: number): void {
  addHeading(figure, picture.heading, picture.noun === 'bin' ? 'Bins' : 'Loads');
  const rowHeight = picture.bins.length <= 20 ? 24 : 16;
  const labels = picture.bins.map(({ load, limit }) => (limit === null ? `load ${load}` : `${load} of ${limit}`));
  const longest = labels.reduce((most, label) => Math.max(most, label.length), 0);
  const top = picture.bins.reduce((most, bin) => Math.max(most, bin.load, bin.limit ?? 0), 1);
  const width = Math.min(room, 900);
  const x = scale([0, top], [LETTER_WIDTH * picture.noun.length + 39, width - LETTER_WIDTH * longest - 12]);
  const chart = addChart(figure, width, picture.bins.length * rowHeight);
  picture.bins.forEach((bin, row) => {
    const [y, height] = [row * rowHeight + 1, rowHeight - 3];
    const isOver = bin.limit !== null && bin.load > bin.limit;
    addShape(chart, 'text', { class: 'tick end', x: x(0) - 6, y: y + height / 2 }, `${picture.noun} ${bin.number}`);
    addShape(chart, 'rect', { class: 'frame', x: x(0), y, width: x(Math.max(0, bin.limit ?? bin.load)) - x(0), height });
    if (bin.contents.length === 0 && bin.load > 0) {
      addShape(addShape(chart, 'g', { class: 'bar colour-0' }), 'rect', { x: x(0), y, width: x(bin.load) - x(0), height, rx: 2 });
    }
    let used = 0;
    for (const { item, size, colour } of bin.contents.filter((content) => content.size > 0)) {
      addBar(chart, { x: x(used), y, width: x(used + size) - x(used), height }, colour, item, `size ${size}`);
      used += size;
    }
    if (isOver) {
      addShape(chart, 'path', { class: 'limit', d: `M${x(bin.limit ?? 0)},${y - 1}v${rowHeight}` });
    }
    addShape(chart, 'text', { class: isOver ? 'tick start alarm' : 'tick start', x: x(top) + 6, y: y + height / 2 }, labels[row]);
  });
}
