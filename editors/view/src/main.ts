// The page: two tabs, a search box, and the panel.
import { select } from 'd3-selection';

import { Canvas } from './canvas';
import type { Data } from './data';
import { drawGraph } from './graph';
import { onUpdate } from './host';
import { fillPanel } from './panel';
import { drawTree } from './tree';

function add<Tag extends keyof HTMLElementTagNameMap>(parent: HTMLElement, tag: Tag): HTMLElementTagNameMap[Tag] {
  return parent.appendChild(document.createElement(tag));
}

function graphLegend({ graph }: Data): string {
  const unit = graph.unit === 'variables' ? 'Shaded areas are clusters.' : `Each circle stands for the variables of ${graph.unit}.`;
  const hidden = graph.hiddenEdges ? ` The ${graph.hiddenEdges} loosest edges are left out.` : '';
  return `Stronger edges are tighter. ${unit} Red is the conflict.${hidden}`;
}

const main = add(document.body, 'main');
const panel = add(document.body, 'aside');
const bar = add(main, 'nav');
const views = [
  { name: 'Constraint graph', legend: graphLegend },
  {
    name: 'Decomposition',
    legend: () => 'Numbers are the sizes of bags and separators. Dashed bags are disconnected; orange ones hurt search.',
  },
].map((view) => {
  const container = add(main, 'section');
  return { ...view, container, tab: add(bar, 'button'), canvas: new Canvas(container) };
});
const search = add(bar, 'input');
const found = add(bar, 'output');
const legend = add(main, 'footer');

let data = JSON.parse(document.getElementById('data')?.textContent ?? '') as Data;
let shown = 0;

function find(): void {
  const count = views[shown]?.canvas.search(search.value) ?? 0;
  found.textContent = search.value ? `${count} found` : '';
}

function showTab(index: number): void {
  shown = index;
  views.forEach((view, position) => {
    view.container.hidden = position !== index;
    view.tab.setAttribute('aria-pressed', String(position === index));
  });
  legend.textContent = views[index]?.legend(data) ?? '';
  if (search.value) {
    find();
  }
}

function show(next: Data): void {
  data = next;
  fillPanel(panel, data);
  views[0]?.canvas.draw((layer) => drawGraph(layer, data.graph));
  views[1]?.canvas.draw((layer) => drawTree(layer, data.tree));
  showTab(shown);
}

views.forEach((view, index) => select(view.tab).text(view.name).on('click', () => showTab(index)));
select(search).attr('type', 'search').attr('placeholder', 'Find a variable').attr('aria-label', 'Find a variable').on('input', find);
show(data);
onUpdate(show);
