// The words beside the drawing: the summary, the conflict, the suite's table, and what the terms mean.
import type { StructurePage, Place, FailureProfile, Run } from '../../types';
import { add, addButton, counted } from './dom';
import { reveal } from './host';
import { termsIn } from './terms';

const MOST_HOTSPOTS = 4;

function addPlace(list: HTMLElement, place: Place, remark = ''): void {
  const entry = add(list, 'li');
  addButton(entry, 'link', `${place.label} (line ${place.line})`, () => reveal(place));
  add(entry, 'span', 'note', remark);
}

function addProfile(panel: HTMLElement, profile: FailureProfile): void {
  add(panel, 'h2', '', 'Where the search failed');
  add(panel, 'p', '', `${profile.search} had ${counted(profile.failures, 'failure')}.`);
  const kinds = { Groups: profile.groups, Constraints: profile.constraints, Variables: profile.variables, 'Predicted clusters': profile.clusters ?? [] };
  for (const [kind, hotspots] of Object.entries(kinds).filter((entry) => entry[1].length > 0)) {
    add(panel, 'p', 'note', kind);
    const list = add(panel, 'ul');
    hotspots.slice(0, MOST_HOTSPOTS).forEach(({ place, failures }) => addPlace(list, place, ` ${counted(failures, 'failure')}`));
  }
}

function addRuns(panel: HTMLElement, runs: Run[]): void {
  add(panel, 'h2', '', 'Solver suite');
  const table = add(panel, 'table');
  const addRow = (tag: 'th' | 'td', cells: string[]): void => {
    const row = add(table, 'tr');
    cells.forEach((cell) => add(row, tag, '', cell));
  };
  addRow('th', ['solver', 'verdict', 'seconds', 'nodes', 'backtracks', 'nogoods']);
  for (const run of runs) {
    const counts = [run.nodes, run.backtracks, run.nogoods].map((count) => count.toLocaleString('en'));
    addRow('td', [run.solver, run.status, run.seconds.toFixed(3), ...counts]);
  }
}

/** `legends` is the rest of the page's prose, whose terms are explained too. */
export function fillPanel(panel: HTMLElement, data: StructurePage, legends: string): void {
  panel.replaceChildren();
  add(panel, 'h1', '', data.title);
  data.summary.forEach((line) => add(panel, 'p', '', line.replaceAll('`', '')));
  if (data.verdict) {
    add(panel, 'h2', '', 'Last result');
    add(panel, 'p', '', data.verdict);
  }
  const conflict = add(panel, 'ul', 'conflict');
  data.conflict.forEach((place) => addPlace(conflict, place));
  if (data.profile) {
    addProfile(panel, data.profile);
  }
  if (data.runs.length > 0) {
    addRuns(panel, data.runs);
  }
  const terms = termsIn(panel.textContent + legends);
  add(panel, 'h2', '', 'What the terms mean');
  const list = add(panel, 'dl');
  for (const [term, meaning] of terms) {
    add(list, 'dt', '', term);
    add(list, 'dd', 'note', meaning);
  }
}
