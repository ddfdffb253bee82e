// The structure view: three tabs, a search box, and the panel.
import { Banner } from './banner';
import { Canvas, type Layer, type Mark } from './canvas';
import type { StructurePage } from '../../types';
import { add, addButton } from './dom';
import { drawGraph } from './graph';
import { firstData, listen } from './host';
import { OverviewTab } from './overview';
import { fillPanel } from './panel';
import { drawTree } from './tree';

interface Tab {
  container: HTMLElement;
  button: HTMLElement;
  legend: () => string;
  draw: () => void;
  search: (query: string) => number;
  /** A tab is drawn only when it is seen. */
  drawn?: StructurePage;
}

let data = firstData<StructurePage>();

/** With no more rows than this the Model tab is nearly empty, and the view opens on the graph. */
const FEW_ROWS = 3;

const banner = new Banner('showStructure', { first: 'Run the model', again: 'Run it again' });
const content = add(document.body, 'div', 'content');
const main = add(content, 'main');
const panel = add(content, 'aside');
const bar = add(main, 'nav');

function addTab(name: string, legend: () => string, fill: (container: HTMLElement) => Pick<Tab, 'draw' | 'search'>): Tab {
  const container = add(main, 'section');
  const tab: Tab = { container, legend, button: addButton(bar, '', name, () => showTab(tab)), ...fill(container) };
  return tab;
}

function addCanvasTab(name: string, legend: () => string, paint: (layer: Layer) => Mark[]): Tab {
  return addTab(name, legend, (container) => {
    const canvas = new Canvas(container);
    return { draw: () => canvas.draw(paint), search: (query) => canvas.search(query) };
  });
}

function graphLegend(): string {
  const { unit, hiddenEdges } = data.graph;
  const nodes = unit === 'variables' ? 'Each circle is a variable, and shaded areas are clusters.' : `Each circle stands for the variables of ${unit}.`;
  const hidden = hiddenEdges ? ` The ${hiddenEdges} loosest edges are left out.` : '';
  return `${nodes} An edge is a shared constraint, stronger if tighter. Orange is a hard cluster, and red the conflict.${hidden}`;
}

const MODEL_LEGEND = '● marks constraints on all of an array, and ○ on a part. Choose a row to see its cells, or a cell to see its rows.';
const TREE_LEGEND = 'Numbers are the sizes of bags and separators. Dashed bags are disconnected; orange ones hurt search.';

let shown = addTab('Model', () => MODEL_LEGEND, (container) => {
  const overview = new OverviewTab(container);
  return { draw: () => overview.draw(data.overview), search: (query) => overview.search(query) };
});
const graphTab = addCanvasTab('Constraint graph', graphLegend, (layer) => drawGraph(layer, data.graph));
const tabs = [shown, graphTab, addCanvasTab('Decomposition', () => TREE_LEGEND, (layer) => drawTree(layer, data.tree))];
if (data.overview.rows.length <= FEW_ROWS && data.graph.edges.length > 0) {
  shown = graphTab;
}
const search = add(bar, 'input');
const found = add(bar, 'output');
const legend = add(main, 'footer');

function find(): void {
  const count = shown.search(search.value);
  found.textContent = search.value ? `${count} found` : '';
}

function showTab(tab: Tab): void {
  shown = tab;
  for (const other of tabs) {
    other.container.hidden = other !== tab;
    other.button.setAttribute('aria-pressed', String(other === tab));
  }
  legend.textContent = tab.legend();
  if (tab.drawn !== data) {
    tab.drawn = data;
    tab.draw();
  }
  if (search.value) {
    find();
  }
}

function show(next: StructurePage): void {
  data = next;
  banner.show(content);
  fillPanel(panel, data, graphLegend() + TREE_LEGEND);
  showTab(shown);
}

search.type = 'search';
search.placeholder = search.ariaLabel = 'Find a variable';
search.addEventListener('input', find);
show(data);
listen({ show, markStale: (staleness) => banner.show(content, staleness) });
