// The bar at the bottom: what is selected, and what can be done with it.
import { add, addButton } from '../dom';
import { type Position, hasEditor, reveal, run } from '../host';
import type { ResultsPage, Item } from '../../../types';
import { type Drawn, describe } from './items';

export function togglePin(item: Item): void {
  const isPinned = item.marks?.includes('pinned');
  run(isPinned ? 'unpin' : 'pin', { variable: item.name, value: isPinned ? undefined : item.value });
}

export class Inspector {
  private readonly bar = add(document.body, 'footer');

  constructor(private readonly data: Pick<ResultsPage, 'excerpts'>) {
    this.bar.setAttribute('aria-live', 'polite');
    this.clear();
  }

  clear(): void {
    this.bar.replaceChildren();
    const keys = hasEditor ? ' Enter goes to its line, P pins it, W asks “Why not?”.' : '';
    add(this.bar, 'span', 'note', `Click a value, or move with Tab and the arrow keys.${keys}`);
  }

  show(drawn: Drawn): void {
    this.bar.replaceChildren();
    add(this.bar, 'b', '', describe(drawn));
    const { item } = drawn;
    if (!hasEditor) {
      return this.addExcerpt(item);
    }
    addButton(this.bar, 'link', `line ${item.line}`, () => reveal(item));
    if (item.isExpression) {
      return;
    }
    if (item.marks?.includes('pinned') || /^-?\w+$/.test(item.value)) {
      addButton(this.bar, '', item.marks?.includes('pinned') ? 'Unpin' : 'Pin', () => togglePin(item));
    }
    const form = add(this.bar, 'form');
    const input = add(form, 'input');
    input.placeholder = 'another value';
    input.setAttribute('aria-label', `Another value for ${item.name}`);
    const ask = (command: string): void => (input.value.trim() ? run(command, { variable: item.name, value: input.value }) : input.focus());
    addButton(form, '', 'Why not?', () => ask('why'));
    addButton(form, '', 'What if?', () => ask('pin')).title = 'Pin that value, and solve';
    input.addEventListener('keydown', (event) => {
      if (event.key === 'Enter') {
        event.preventDefault();
        ask('why');
      }
    });
  }

  /** The editor goes there. A browser shows the line. */
  visit(position: Position): void {
    if (hasEditor) {
      return reveal(position);
    }
    this.bar.replaceChildren();
    this.addExcerpt(position);
  }

  askForValue(): void {
    this.bar.querySelector('input')?.focus();
  }

  private addExcerpt({ line }: Position): void {
    add(this.bar, 'span', 'note', `line ${line}`);
    add(this.bar, 'code', '', this.data.excerpts?.[line] ?? '');
  }
}
