// Working on from a solution in a real VS Code. `run` starts it.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';

import { startWorkbench } from './workbench.mjs';

const work = join(process.env.XCSP_WORK, 'solutions');
for (const name of ['ward.py', 'ward-last.csv', 'trade-off.xml', 'timetable.xml']) {
  cpSync(fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url)), join(work, 'files', name));
}
mkdirSync(join(work, 'data/Machine'), { recursive: true });
writeFileSync(join(work, 'data/Machine/settings.json'), JSON.stringify({ 'xcsp.python': process.env.XCSP_PYTHON }));
const { page, open, command, quickPick, goTo, lens, status, view, step, stop } = await startWorkbench(work);
after(stop);

const heading = (pattern) => view.locator('h1', { hasText: pattern }).waitFor();
const section = (pattern) => view.locator('h2', { hasText: pattern }).waitFor();
const click = (name) => view.getByRole('button', { name }).first().click();
const focusFirstGroup = () => command('View: Focus First Editor Group');
const SICK = /Nearest solution with x\[0\]\[0\] = OFF pinned: 2 changes \(the fewest\)/;

async function chooseFile(name) {
  await page.locator('.quick-input-list .monaco-list-row', { hasText: 'ward.py' }).waitFor();
  await page.locator('.quick-input-box input').fill(join(work, 'files', name));
  await page.keyboard.press('Enter');
}

step("it goes on from last week's roster, and draws its loads", async () => {
  await open('ward.py');
  await lens('Solve').waitFor();
  await command('XCSP: Go On from a Solution File');
  await chooseFile('ward-last.csv');
  await heading('Satisfiable');
  await view.locator('figure.bins', { hasText: /Loads: the rows of x.*2 of 4/ }).waitFor();
});

step('a sick call changes the fewest cells, and the result is exported', async () => {
  await view.locator('.cell[data-name="x[0][0]"]').click();
  await view.getByPlaceholder('another value').fill('0');
  await click('What if?');
  await Promise.all([heading(SICK), section('2 changes from solution 1')]);
  await click('Export…');
  await chooseFile('next.csv');
  while (!existsSync(join(work, 'files/next.csv')) || readFileSync(join(work, 'files/next.csv')).length === 0) {
    await page.waitForTimeout(100);
  }
  assert.match(readFileSync(join(work, 'files/next.csv'), 'utf8'), /^x\[0\]\[\],OFF,DAY,NIGHT,/m);
});

step('all comes back after an undo, a closed tab and a reload', async () => {
  await focusFirstGroup();
  await goTo(1, 1);
  await page.keyboard.press('Enter');
  await status(/out of date/);
  await page.keyboard.press('Control+z');
  await Promise.all([view.locator('.stale').waitFor({ state: 'hidden' }), lens(/Nearest/).waitFor()]);
  await command('View: Close All Editors');
  await open('ward.py');
  await lens(/Nearest/).waitFor();
  await page.reload();
  await page.getByRole('treeitem', { name: 'ward.py', exact: true }).waitFor();
  await command('View: Close All Editor Groups');
  await open('ward.py');
  await lens(/Nearest/).click();
  await heading(SICK);
});

step('any two solutions are compared, with a way back', async () => {
  await view.getByLabel('Show', { exact: true }).selectOption({ index: 0 });
  await Promise.all([heading('Satisfiable'), section('2 changes from solution 2')]);
  await click('Alternatives');
  await heading(/5 solutions, any two of which differ in \d\d variables/);
  await view.getByLabel('Compare with').selectOption('4');
  await section(/\d\d changes from solution 4/);
  await click('Back to solution 4');
  await heading('An alternative');
  await focusFirstGroup();
  await command('XCSP: Find the Nearest Solution');
  await quickPick('file…', 'from a file');
  await chooseFile('next.csv');
  await heading('Nearest solution: no change');
});

step('a constraint of a conflict becomes a wish', async () => {
  await focusFirstGroup();
  await open('timetable.xml');
  await lens('Solve').click();
  await heading('Unsatisfiable');
  await lens('Clear').waitFor();
  await click('Make this a wish');
  await Promise.all([heading(/Optimal: penalty 1 \(the least\)/), section('Broken: 1 of 1 wish')]);
});

step('a point of a front is chosen on its chart', async () => {
  await focusFirstGroup();
  await open('trade-off.xml');
  await lens('Solve').click();
  await heading('The whole front has 5 points');
  await click(/148, 4/);
  await heading('this one: objectives 148, 4');
});
