// Scales, axes and labelled bars.
import { addShape } from '../dom';
import type { Item } from '../../../types';
import { attach, colourClass } from './items';

export type Scale = (value: number) => number;

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Of the charts' font, in pixels. */
export const LETTER_WIDTH = 6.3;
const LETTER_HEIGHT = 11;

export function scale([from, to]: [number, number], [start, end]: [number, number]): Scale {
  return (value) => start + ((value - from) / (to - from || 1)) * (end - start);
}

/** At most about `most` round numbers, no closer than `least`. */
export function ticks([from, to]: [number, number], most: number, least = 1): number[] {
  const rough = Math.max(least, (to - from) / Math.max(1, most));
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((digit) => digit * power >= rough) ?? 10);
  const first = Math.ceil(from / step);
  const count = Math.min(most + 2, Math.floor(to / step) - first + 1);
  return Array.from({ length: Math.max(0, count) }, (_, index) => Number(((first + index) * step).toPrecision(15)));
}

/** The ticks whose labels fit side by side in `width` pixels. */
export function ticksAcross(span: [number, number], width: number): number[] {
  const longest = Math.max(...span.map((end) => String(end).length));
  return ticks(span, Math.floor(width / (LETTER_WIDTH * longest + 30)));
}

export function addChart(parent: Element, width: number, height: number): SVGElement {
  return addShape(parent, 'svg', { width, height, viewBox: `0 0 ${width} ${height}` });
}

/** `s[2][10]`, or else `[2,10]`, or else nothing: a part of an index would be another index. */
function fittedName(item: Item, width: number): string {
  const indexes = item.isExpression ? [] : [item.name.replace(/^[^[]*(?=\[)/, '').replaceAll('][', ',')];
  return [item.name, ...indexes].find((text) => (text.length - 0.4 * (text.match(/[[\],]/g)?.length ?? 0)) * LETTER_WIDTH + 3 <= width) ?? '';
}

export function addBar(chart: Element, box: Box, colour: number, item: Item, detail: string): void {
  const bar = addShape(chart, 'g', { class: `bar ${colourClass(colour)}` });
  addShape(bar, 'rect', { ...box, width: Math.max(1, box.width), height: Math.max(1, box.height), rx: 2 });
  const label = box.height >= LETTER_HEIGHT ? fittedName(item, box.width) : '';
  if (label) {
    addShape(bar, 'text', { x: box.x + box.width / 2, y: box.y + box.height / 2 }, label);
  }
  attach(bar, item, detail);
}
