// Says that a page is out of date, and keeps its content from being used.
import { add, addButton } from './dom';
import { type Staleness, run } from './host';

export class Banner {
  private readonly line = add(document.body, 'p', 'stale');

  /** `command` brings the page up to date. */
  constructor(
    private readonly command: string,
    private readonly titles: { first: string; again: string },
  ) {
    this.line.hidden = true;
  }

  show(content: HTMLElement, staleness?: Staleness): void {
    this.line.hidden = !staleness;
    content.inert = staleness !== undefined;
    content.style.visibility = staleness?.isForeign ? 'hidden' : '';
    if (staleness) {
      const { reason, isForeign, canRun } = staleness;
      this.line.textContent = isForeign ? `${reason}. ` : `${reason}, so this is out of date. `;
      if (canRun) {
        addButton(this.line, '', isForeign ? this.titles.first : this.titles.again, () => run(this.command));
      }
    }
  }
}
