// The results page: the verdict, the pictures, and the explanation.
import { Banner } from '../banner';
import { add, addButton } from '../dom';
import { type Position, firstData, hasEditor, listen, run } from '../host';
import { drawCurve } from './curve';
import type { ResultsPage, Picture } from '../../../types';
import { drawGrid, drawTable } from './grid';
import { Inspector } from './inspector';
import { MEANINGS, relationOf } from './items';
import { drawReport, drawSuite } from './report';
import { drawSchedule } from './schedule';
import { Selection } from './selection';
import { drawChoices, drawFront } from './solutions';
import { drawBins, drawRectangles, drawTour } from './shapes';

let data = firstData<ResultsPage>();

/** In seconds. The chart of a shorter run shows little, and goes under the pictures. */
const LONG_RUN = 1;

const banner = new Banner('solve', { first: 'Solve', again: 'Solve again' });
const main = add(document.body, 'main');
const header = add(main, 'header');
const suite = add(main, 'section');
const front = add(main, 'figure', 'front');
const curve = add(main, 'figure');
const legend = add(main, 'p', 'key');
const gallery = add(main, 'div', 'gallery');
const report = add(main, 'section');
const inspector = new Inspector(data);
const selection = new Selection(gallery, inspector);
const contents = new WeakMap<Element, string>();

/** Leaves it alone if it shows that already, which keeps its focus and its scrolling. */
function redraw(element: Element, content: unknown, draw: () => void): void {
  const text = JSON.stringify(content);
  if (contents.get(element) !== text) {
    contents.set(element, text);
    element.replaceChildren();
    draw();
  }
}

function drawPicture(figure: HTMLElement, picture: Picture, width: number): void {
  figure.className = picture.kind;
  switch (picture.kind) {
    case 'grid':
      return drawGrid(figure, picture);
    case 'table':
      return drawTable(figure, picture);
    case 'schedule':
      return drawSchedule(figure, picture, width);
    case 'rectangles':
      return drawRectangles(figure, picture, width);
    case 'tour':
      return drawTour(figure, picture, width);
    case 'bins':
      return drawBins(figure, picture, width);
  }
}

function drawGallery(width: number): void {
  while (gallery.children.length > data.pictures.length) {
    gallery.lastElementChild?.remove();
  }
  data.pictures.forEach((picture, index) => {
    const figure = (gallery.children[index] as HTMLElement | undefined) ?? add(gallery, 'figure');
    const isChart = picture.kind !== 'grid' && picture.kind !== 'table';
    redraw(figure, [picture, isChart && width], () => drawPicture(figure, picture, width));
  });
}

const [words, actions, choices] = [add(header, 'div'), add(header, 'nav'), add(header, 'nav')];

function drawWords(): void {
  const [first = data.isRunning ? 'Solving…' : 'Not solved yet', ...others] = data.sentences;
  add(words, 'p', 'note', data.title);
  add(words, 'h1', '', first);
  others.forEach((sentence) => add(words, 'p', '', sentence));
  [...data.notes, ...data.leftOut].forEach((sentence) => add(words, 'p', 'note', sentence));
}

function drawActions(): void {
  const offers: [boolean, string, string][] = [
    [data.isRunning, 'Stop', 'stop'],
    [!data.isRunning && data.hasSideAnswer, 'Back to the answer', 'back'],
    [!data.isRunning && !data.hasSideAnswer && data.wayBack !== null, `Back to solution ${data.wayBack}`, 'back'],
    [!data.isRunning, 'Solve', 'solve'],
    [!data.isRunning && data.hasSolution, 'Next solution', 'nextSolution'],
    [!data.isRunning && data.hasSolution, 'Alternatives', 'alternatives'],
    [!data.isRunning && data.hasPins, 'Remove all pins', 'unpin'],
    [!data.isRunning && data.hasWishes, 'Make the wishes rules', 'unwish'],
    [data.hasSolution, 'Export…', 'exportSolution'],
  ];
  offers.filter(([isOffered]) => isOffered && hasEditor).forEach(([, title, command]) => addButton(actions, '', title, () => run(command)));
}

function drawLegend(): void {
  legend.replaceChildren();
  for (const [mark, meaning] of Object.entries(MEANINGS)) {
    if (gallery.querySelector(`.${mark}`)) {
      const entry = add(legend, 'span');
      add(entry, 'span', `cell ${mark}`, 'n');
      if (mark === 'clue' && gallery.querySelector('.cell.clue[class*="colour-"]')) {
        add(entry, 'span', 'cell clue colour-0', 'n');
      }
      entry.append(` ${meaning}`);
    }
  }
  const items = data.pictures.flatMap((picture) => (picture.kind === 'grid' ? picture.cells : picture.kind === 'table' ? picture.items : []));
  if (!data.hasSolution && items.some((item) => item && relationOf(item) === '∈')) {
    add(legend, 'span', 'note', 'A range or a set is what a variable has left to choose from.');
  }
}

let drawnWidth = 0;

function draw(): void {
  const width = (drawnWidth = Math.max(280, gallery.clientWidth));
  redraw(words, [data.title, data.sentences, data.notes, data.leftOut, data.isRunning], drawWords);
  redraw(actions, [data.isRunning, data.hasSolution, data.hasPins, data.hasWishes, data.hasSideAnswer, data.wayBack], drawActions);
  redraw(choices, data.solutions, () => drawChoices(choices, data.solutions));
  redraw(front, [data.front, data.solutions, width], () => data.front && drawFront(front, data.front, data.solutions, width));
  redraw(suite, data.suite, () => drawSuite(suite, data.suite, data.suiteRemarks));
  ((data.curve?.seconds ?? 0) >= LONG_RUN ? legend : report).before(curve);
  redraw(curve, [data.curve, width], () => data.curve && drawCurve(curve, data.curve, width));
  redraw(report, data.report, () => drawReport(report, data.report));
  selection.keptThrough(() => drawGallery(width));
  drawLegend();
}

main.addEventListener('visit', (event) => inspector.visit((event as CustomEvent<Position>).detail));
window.addEventListener('resize', () => gallery.clientWidth !== drawnWidth && draw());
listen<ResultsPage>({
  show: (next) => {
    data = next;
    banner.show(main);
    draw();
  },
  markStale: (staleness) => {
    banner.show(main, staleness);
    inspector.clear();
  },
  showSteps: () => report.scrollIntoView({ block: 'nearest' }),
});
draw();
