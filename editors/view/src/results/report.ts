// The explanation, whose lines lead to the source, and the suite's table.
import { add, addButton } from '../dom';
import { hasEditor, run } from '../host';
import type { Section } from '../../../types';
import { addLink } from './items';

/** "line 12" or "lines 12, 14 and 15", unless they are of another file. */
const LINES = /(\b(?:line \d+|lines \d+(?:(?:, | and |–)\d+\b(?! more))*)\b(?!(?:(?:, | and |–)\d+)* of ))/;

/** Each line that it names becomes a link. */
function addStep(parent: HTMLElement, text: string): void {
  text.split(LINES).forEach((piece, index) => {
    if (index % 2 === 0) {
      return parent.append(piece);
    }
    piece.split(/((?:lines? )?\d+)/).forEach((part, position) => {
      if (position % 2 === 0) {
        parent.append(part);
      } else {
        addLink(parent, part, { line: Number(part.replace(/\D/g, '')), column: 1 });
      }
    });
  });
}

export function drawReport(container: HTMLElement, sections: Section[]): void {
  for (const section of sections) {
    add(container, 'h2', '', section.title.replace(/:$/, ''));
    const list = add(container, 'ul', section.kind);
    section.entries.forEach(({ text, note, line, column, whereabouts, depth, canApply, wish }, position) => {
      const entry = add(list, 'li');
      entry.style.marginLeft = `${depth}em`;
      if (section.kind === 'steps') {
        return addStep(entry, text);
      }
      if (line !== null) {
        addLink(entry, whereabouts ?? `line ${line}`, { line, column });
      }
      entry.append(` ${text} `);
      if (note) {
        add(entry, 'span', 'note', `“${note}”`);
      }
      if (canApply && hasEditor) {
        addButton(entry, '', 'Apply', () => run('fix', { edit: position }));
      }
      if (wish && hasEditor) {
        addButton(entry, '', wish.startsWith('#') ? 'Make this a wish' : 'Make the whole line a wish', () => run('wish', { what: wish }));
      }
    });
  }
}

export function drawSuite(container: HTMLElement, rows: string[][], remarks: string[]): void {
  if (rows.length === 0) {
    return;
  }
  add(container, 'h2', '', 'Solver suite');
  const table = add(container, 'table', 'suite');
  rows.forEach((cells, position) => {
    const row = add(table, 'tr');
    cells.forEach((cell) => add(row, position === 0 ? 'th' : 'td', '', cell));
  });
  remarks.forEach((remark) => add(container, 'p', 'note', remark.replaceAll('`', '')));
}
