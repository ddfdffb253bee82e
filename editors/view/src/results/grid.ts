// Arrays in their own shape, and the table of single variables.
import { add } from '../dom';
import type { Grid, Item } from '../../../types';
import { addHeading, attach, colourClass, relationOf } from './items';

/** A grid with more columns gets small cells. */
const ROOMY_COLUMNS = 24;

function fill(cell: HTMLElement, item: Item | null, palette: string[]): void {
  if (!item) {
    return cell.classList.add('absent');
  }
  cell.textContent = item.value;
  // As the least value, 0 or -1 usually means "nothing here", so it stays blank. So do its usual labels.
  const colour = palette.indexOf(item.value) - Number(/^(0|-1|off|none|empty|free)$/i.test(palette[0] ?? ''));
  if (colour >= 0) {
    cell.classList.add(colourClass(colour));
  }
  attach(cell, item);
}

function indexText(grid: Grid, dimension: number, index: number): string {
  return grid.labels.at(dimension)?.[index] ?? String(index);
}

function addList(figure: HTMLElement, grid: Grid): void {
  const list = add(figure, 'div', 'list');
  const longest = grid.cells.reduce((most, item, index) => Math.max(most, item?.value.length ?? 0, indexText(grid, 0, index).length), 1);
  list.style.setProperty('--letters', String(Math.min(longest, 16)));
  grid.cells.forEach((item, index) => {
    const column = add(list, 'div');
    add(column, 'div', 'index', indexText(grid, 0, index));
    fill(add(column, 'div', 'cell'), item, grid.palette);
  });
}

function addMatrix(parent: HTMLElement, grid: Grid, cells: (Item | null)[], width: number): HTMLTableElement {
  const table = add(parent, 'table', width > ROOMY_COLUMNS ? 'matrix dense' : 'matrix');
  const [boxHeight, boxWidth] = grid.boxes ?? [0, 0];
  const head = add(table, 'tr');
  add(head, 'th');
  cells.slice(0, width).forEach((_, column) => add(head, 'th', 'index', indexText(grid, -1, column)));
  let row = head;
  cells.forEach((item, position) => {
    const [top, left] = [Math.floor(position / width), position % width];
    if (left === 0) {
      row = add(table, 'tr', top > 0 && top % boxHeight === 0 ? 'wall' : '');
      add(row, 'th', 'index', indexText(grid, -2, top));
    }
    const cell = add(row, 'td', left > 0 && left % boxWidth === 0 ? 'cell wall' : 'cell');
    cell.classList.toggle('padding', item?.value === grid.padding);
    fill(cell, item, grid.palette);
  });
  return table;
}

/** `[1][2]`, for the layer with that number in row-major order. */
function indexes(grid: Grid, layer: number, sizes: number[]): string {
  const stride = (dimension: number): number => sizes.slice(dimension + 1).reduce((product, size) => product * size, 1);
  return sizes.map((size, dimension) => `[${indexText(grid, dimension, Math.floor(layer / stride(dimension)) % size)}]`).join('');
}

export function drawGrid(figure: HTMLElement, grid: Grid): void {
  addHeading(figure, grid.heading);
  if (grid.shape.length === 1) {
    return addList(figure, grid);
  }
  const [height = 1, width = 1] = grid.shape.slice(-2);
  const leading = grid.shape.slice(0, -2);
  const layers = add(figure, 'div', 'layers');
  for (let layer = 0; layer * height * width < grid.cells.length; layer++) {
    const cells = grid.cells.slice(layer * height * width, (layer + 1) * height * width);
    if (cells.some(Boolean)) {
      const table = addMatrix(layers, grid, cells, width);
      if (leading.length > 0) {
        table.createCaption().textContent = grid.heading.title.replace(/\[.*/, '') + indexes(grid, layer, leading);
      }
    }
  }
}

export function drawTable(figure: HTMLElement, table: { items: Item[] }): void {
  add(add(figure, 'figcaption'), 'b', '', table.items.length === 1 ? 'Single variable' : 'Single variables');
  const list = add(figure, 'div', 'singles');
  for (const item of table.items) {
    const pair = add(list, 'div');
    add(pair, 'span', '', item.value ? `${item.name} ${relationOf(item)}` : item.name);
    fill(add(pair, 'span', 'cell'), item, []);
  }
}
