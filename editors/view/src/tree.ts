// The decomposition: a circle for each bag, with the size of each separator on its edge.
import { hierarchy, tree } from 'd3-hierarchy';

import type { Layer, Mark } from './canvas';
import type { Bag } from '../../types';
import { reveal } from './host';

const NOTES = {
  connected: '',
  disconnected: '\nDisconnected, but harmless to search',
  harmful: '\nDisconnected in a way that hurts search',
};

function describe(bag: Bag): string {
  const what = bag.bags > 1 ? `${bag.bags} bags of up to ${bag.size}` : `Bag of ${bag.size}`;
  const link = bag.separator > 0 ? `\nLinked to the bag above by ${bag.linkedBy}` : '';
  return `${what}, separator ${bag.separator}\nOwn variables: ${bag.place.label}${link}${NOTES[bag.state]}`;
}

export function drawTree(layer: Layer, bags: Bag[]): Mark[] {
  // An unseen root, numbered -1, holds the components together.
  const children = new Map<number, number[]>();
  bags.forEach((bag, index) => children.set(bag.parent ?? -1, [...(children.get(bag.parent ?? -1) ?? []), index]));
  const root = hierarchy(-1, (index) => children.get(index));
  const rowHeight = Math.max(56, (20 * root.leaves().length) / root.height);
  const placed = tree<number>().nodeSize([34, rowHeight]).separation(() => 1)(root);
  const largest = Math.max(...bags.map((bag) => bag.size));
  for (const { source, target } of placed.links().filter((link) => link.source.data >= 0)) {
    layer.append('path').attr('class', 'edge').attr('stroke-opacity', 0.45).attr('d', `M${source.x},${source.y}L${target.x},${target.y}`);
    const [x, y] = [0.3 * source.x + 0.7 * target.x, 0.4 * source.y + 0.6 * target.y];
    layer.append('text').attr('class', 'separator').attr('x', x).attr('y', y).text(bags[target.data]?.separator ?? 0);
  }
  return placed.descendants().flatMap(({ data, x, y }) => {
    const bag = bags[data];
    if (!bag) {
      return [];
    }
    const group = layer.append('g').attr('class', `node bag ${bag.state}`);
    group.attr('transform', `translate(${x},${y})`).on('click', () => reveal(bag.place));
    group.append('circle').attr('r', 8 + (8 * bag.size) / largest);
    group.append('text').attr('dy', '0.35em').text(bag.size);
    group.append('title').text(describe(bag));
    return [{ x, y, names: bag.members, element: group.node() as SVGGElement }];
  });
}
