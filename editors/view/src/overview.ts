// The model as it was written: arrays that open into grids, and blocks and groups that open into constraints.
// Choosing a row lights up its cells, and choosing a cell the rows that hold it.
import type { ArrayOverview, Overview, Place, Row } from '../../types';
import { add, addButton, counted } from './dom';
import { reveal } from './host';

/** Variables by number, in order, with both ends included. */
type Ranges = Row['variables'];

const MOST_CELLS = 10_000;
/** Choosing a row opens the arrays that it is about, unless they are larger. */
const MOST_CELLS_UNASKED = 2500;
const MOST_COLUMNS = 30;

interface Cell {
  name: string;
  variable: number | null;
  place: Place;
}

function holds(ranges: Ranges, variable: number): boolean {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = (ranges[middle]?.[1] ?? 0) < variable ? [middle + 1, high] : [low, middle];
  }
  return (ranges[low]?.[0] ?? Infinity) <= variable;
}

/** How many variables they share. */
function overlap(some: Ranges, others: Ranges): number {
  let [count, position] = [0, 0];
  for (const [first, last] of some) {
    while ((others[position]?.[1] ?? Infinity) < first) {
      position++;
    }
    for (let next = position, other = others[next]; other && other[0] <= last; other = others[++next]) {
      count += Math.min(last, other[1]) - Math.max(first, other[0]) + 1;
    }
  }
  return count;
}

const product = (sizes: number[]): number => sizes.reduce((total, size) => total * size, 1);
const nameOf = (array: ArrayOverview): string => array.place.label.replace(/\[.*/, '');
const keyOf = (row: Row, parentKey: string, position: number): string => `${parentKey}/${position} ${row.place.label}`;

function cellsOf(array: ArrayOverview): Cell[] {
  const strides = array.shape.map((_, dimension) => product(array.shape.slice(dimension + 1)));
  return Array.from({ length: Math.min(MOST_CELLS, product(array.shape)) }, (_, position) => {
    const single = array.singles?.[position];
    const indexes = array.shape.map((size, dimension) => `[${Math.floor(position / (strides[dimension] ?? 1)) % size}]`);
    const variable = array.cells ? (array.cells[position] ?? null) : (array.variables[0]?.[0] ?? 0) + position;
    return { name: single?.label ?? nameOf(array) + indexes.join(''), variable, place: single ?? array.place };
  });
}

export class OverviewTab {
  private overview: Overview = { arrays: [], rows: [] };
  private readonly openArrays = new Set<string>();
  private readonly openRows = new Set<string>();
  private readonly arrays: HTMLElement;
  private readonly outline: HTMLElement;
  private readonly spots = new Map<HTMLElement, number>();
  private readonly rows = new Map<HTMLElement, Row>();
  private isCellLit: (variable: number) => boolean = () => false;
  private isRowLit: (row: Row) => boolean = () => false;

  constructor(container: HTMLElement) {
    container.classList.add('overview');
    this.arrays = add(container, 'div', 'arrays');
    this.outline = add(container, 'div', 'outline');
  }

  draw(overview: Overview): void {
    if (JSON.stringify(overview) === JSON.stringify(this.overview)) {
      return;
    }
    this.overview = overview;
    this.drawOutline();
    this.light([]);
    this.drawArrays();
  }

  /** Gives the number of matches. A variable or an array with exactly that name is the only one. */
  search(query: string): number {
    const wanted = query.trim();
    const { arrays } = this.overview;
    const cells = wanted ? arrays.flatMap(cellsOf).filter((cell) => cell.variable !== null) : [];
    const array = arrays.find((candidate) => nameOf(candidate) === wanted);
    const exact = cells.filter((cell) => cell.name === wanted);
    const matches = exact.length > 0 ? exact : cells.filter((cell) => cell.name.toLowerCase().includes(wanted.toLowerCase()));
    const variables = array?.variables ?? matches.map(({ variable }): [number, number] => [variable ?? 0, variable ?? 0]).sort(([a], [b]) => a - b);
    this.openHolders(variables, MOST_CELLS);
    this.light(variables);
    this.arrays.querySelector('.match')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    return array ? 1 : matches.length;
  }

  /** Those variables, and `only` or else every row that has one of them. */
  private light(variables: Ranges, only?: Row): void {
    this.isCellLit = (variable) => holds(variables, variable);
    this.isRowLit = (row) => (only ? row === only : overlap(variables, row.variables) > 0);
    this.spots.forEach((variable, spot) => spot.classList.toggle('match', this.isCellLit(variable)));
    this.rows.forEach((row, line) => line.classList.toggle('match', this.isRowLit(row)));
  }

  private openHolders(variables: Ranges, mostCells: number): void {
    const isWanted = (array: ArrayOverview): boolean => product(array.shape) <= mostCells && overlap(variables, array.variables) > 0;
    const closed = this.overview.arrays.filter((array) => !this.openArrays.has(nameOf(array)) && isWanted(array));
    closed.forEach((array) => this.openArrays.add(nameOf(array)));
    if (closed.length > 0) {
      this.drawArrays();
    }
  }

  private drawArrays(): void {
    this.spots.clear();
    this.arrays.replaceChildren();
    add(this.arrays, 'h2', '', 'Variables');
    for (const array of this.overview.arrays) {
      const details = add(this.arrays, 'details');
      const summary = add(details, 'summary');
      add(summary, 'b', '', array.place.label);
      add(summary, 'span', 'note', ` ${array.note ?? counted(overlap(array.variables, array.variables), 'variable')}`);
      const follow = (): void => {
        this.openArrays[details.open ? 'add' : 'delete'](nameOf(array));
        if (details.open && details.children.length === 1) {
          this.drawCells(details, array);
        }
      };
      details.open = this.openArrays.has(nameOf(array));
      details.addEventListener('toggle', follow);
      follow();
    }
  }

  private drawCells(parent: HTMLElement, array: ArrayOverview): void {
    const [cells, layers] = [cellsOf(array), add(parent, 'div', 'layers')];
    const layerSize = product(array.shape.slice(-2));
    for (let start = 0; start < cells.length; start += layerSize) {
      const layer = add(layers, 'div', array.shape.length > 1 ? 'layer' : 'strip');
      layer.style.setProperty('--columns', String(array.shape.at(-1)));
      cells.slice(start, start + layerSize).forEach(({ name, variable, place }, position) => {
        if (variable === null) {
          return void add(layer, 'span');
        }
        const spot = addButton(layer, 'spot', array.singles ? name : array.shape.length === 1 ? String(position) : '', () => {
          this.light([[variable, variable]]);
          reveal(place, { keepsFocus: true });
        });
        spot.dataset.name = spot.title = name;
        // The search box reaches any cell by keyboard.
        spot.tabIndex = -1;
        spot.classList.toggle('match', this.isCellLit(variable));
        this.spots.set(spot, variable);
      });
    }
    if (cells.length < product(array.shape)) {
      add(parent, 'p', 'note', `Only the first ${counted(cells.length, 'cell')} are drawn.`);
    }
  }

  private drawOutline(): void {
    this.rows.clear();
    this.outline.replaceChildren();
    const table = add(this.outline, 'table');
    const columns = this.overview.arrays.slice(0, MOST_COLUMNS);
    const head = add(table, 'tr');
    add(add(head, 'th'), 'h2', '', 'Constraints');
    columns.forEach((array) => add(add(head, 'th', 'column'), 'span', nameOf(array).length > 3 ? 'upright' : '', nameOf(array)));
    const addRows = (rows: Row[], parentKey: string, depth: number): void => {
      rows.forEach((row, position) => {
        const key = keyOf(row, parentKey, position);
        this.drawRow(table, row, key, depth, columns);
        if (this.openRows.has(key)) {
          addRows(row.children, key, depth + 1);
        }
      });
    };
    addRows(this.overview.rows, '', 0);
  }

  private drawRow(table: HTMLElement, row: Row, key: string, depth: number, columns: ArrayOverview[]): void {
    const line = add(table, 'tr', row.conflict ? 'conflict' : '');
    line.classList.toggle('match', this.isRowLit(row));
    this.rows.set(line, row);
    const words = add(line, 'td');
    words.style.paddingLeft = `${20 + 16 * depth}px`;
    if (row.children.length > 0) {
      const isOpen = this.openRows.has(key);
      const opener = addButton(words, 'opener', isOpen ? '▾' : '▸', () => {
        this.openRows[isOpen ? 'delete' : 'add'](key);
        const scrolled = this.outline.scrollTop;
        this.drawOutline();
        this.outline.scrollTop = scrolled;
        this.outline.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus();
      });
      opener.dataset.key = key;
      opener.setAttribute('aria-label', isOpen ? 'Close' : 'Open');
    }
    // The author's own words say most.
    addButton(words, 'link', row.note ?? row.place.label, () => {
      this.openHolders(row.variables, MOST_CELLS_UNASKED);
      this.light(row.variables, row);
      reveal(row.place, { keepsFocus: true });
    });
    const remarks = [row.note && row.place.label, row.count > 1 && counted(row.count, 'constraint'), `line ${row.place.line}`];
    add(words, 'span', 'note', ` · ${remarks.filter(Boolean).join(' · ')}`);
    for (const array of columns) {
      const [used, all] = [overlap(row.variables, array.variables), overlap(array.variables, array.variables)];
      add(line, 'td', 'column', used === 0 ? '' : used === all ? '●' : '○').title = `${used} of the ${all} in ${array.place.label}`;
    }
  }
}
