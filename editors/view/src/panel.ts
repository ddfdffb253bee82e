// The words beside the drawing: the summary, the conflict, and the suite's table.
import { select } from 'd3-selection';

import type { Data } from './data';
import { reveal } from './host';

export function fillPanel(container: HTMLElement, data: Data): void {
  const panel = select(container);
  panel.selectChildren().remove();
  panel.append('h1').text(data.title);
  data.summary.forEach((line) => panel.append('p').text(line.replaceAll('`', '')));
  if (data.verdict) {
    panel.append('h2').text('Last result');
    panel.append('p').text(data.verdict);
  }
  const list = panel.append('ul');
  for (const place of data.conflict) {
    const button = list.append('li').append('button').attr('class', 'link');
    button.text(`${place.label} (line ${place.line})`).on('click', () => reveal(place));
  }
  if (data.runs.length > 0) {
    panel.append('h2').text('Solver suite');
    const table = panel.append('table');
    const addRow = (tag: string, cells: string[]): void => {
      const row = table.append('tr');
      cells.forEach((cell) => row.append(tag).text(cell));
    };
    addRow('th', ['solver', 'verdict', 'seconds', 'nodes', 'backtracks', 'nogoods']);
    for (const run of data.runs) {
      const counts = [run.nodes, run.backtracks, run.nogoods].map((count) => count.toLocaleString('en'));
      addRow('td', [run.solver, run.status, run.seconds.toFixed(3), ...counts]);
    }
  }
}
