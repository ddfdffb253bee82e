// Which variable each drawn thing stands for, and what all pictures share.
import { add, addButton } from '../dom';
import type { Position } from '../host';
import type { Heading, Item, Mark } from '../../../types';

export interface Drawn {
  item: Item;
  /** What its picture knows besides its value. */
  detail: string;
}

export const MEANINGS: Record<Mark, string> = {
  conflict: 'in the conflict',
  pinned: 'pinned',
  asked: 'asked about',
  changed: 'changed',
  clue: 'given by the file',
  free: 'any value suits, with the others as they are',
};

const COLOURS = 10;
const drawn = new WeakMap<Element, Drawn>();

/** Makes `element` something that can be selected. */
export function attach(element: HTMLElement | SVGElement, item: Item, detail = ''): void {
  drawn.set(element, { item, detail });
  element.classList.add('item', ...(item.marks ?? []));
  element.dataset.name = item.name;
}

export function drawnAs(element: Element): Drawn | undefined {
  return drawn.get(element);
}

/** In a conflict a variable may show the values that it has left. */
export function relationOf(item: Item): '=' | '∈' {
  return /^[{∅]|\.\./.test(item.value) ? '∈' : '=';
}

export function describe({ item, detail }: Drawn): string {
  const marks = (item.marks ?? []).map((mark) => (mark === 'changed' && item.was ? `was ${item.was}` : MEANINGS[mark]));
  return [item.value ? `${item.name} ${relationOf(item)} ${item.value}` : item.name, detail, ...marks].filter(Boolean).join(' · ');
}

export function colourClass(colour: number): string {
  return `colour-${colour % COLOURS}`;
}

/** The page listens for `visit`, and shows that place of the source. */
export function addLink(parent: Element, text: string, { line, column }: Position): HTMLButtonElement {
  const visit = (): boolean => parent.dispatchEvent(new CustomEvent('visit', { bubbles: true, detail: { line, column } }));
  return addButton(parent, 'link', text, visit);
}

/** `kind` says what the picture is, where its title does not. */
export function addHeading(parent: Element, heading: Heading, kind = ''): HTMLElement {
  const caption = add(parent, 'figcaption');
  add(caption, 'b', '', kind ? `${kind}: ${heading.title}` : heading.title);
  addLink(caption, `line ${heading.line}`, heading);
  if (heading.note) {
    add(caption, 'span', 'note', heading.note);
  }
  return caption;
}
