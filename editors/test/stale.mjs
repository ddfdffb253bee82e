// What goes out of date in a real VS Code, and what a side question leaves alone. `run` starts it.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';

import { startWorkbench } from './workbench.mjs';

const work = join(process.env.XCSP_WORK, 'stale');
const write = (name, text) => writeFileSync(join(work, 'files', name), text);
cpSync(join(process.env.XCSP_WORK, 'files/reader'), join(work, 'files'), { recursive: true });
cpSync(join(process.env.XCSP_WORK, 'files/timetable.xml'), join(work, 'files/timetable.xml'));
mkdirSync(join(work, 'data/Machine'), { recursive: true });
const solvers = [{ name: 'mine', command: ['sh', join(work, 'files/solver.sh')] }];
writeFileSync(join(work, 'data/Machine/settings.json'), JSON.stringify({ 'xcsp.python': process.env.XCSP_PYTHON, 'xcsp.externalSolvers': solvers }));
const { page, open, command, quickPick, goTo, takeAction, line, lens, status, view, step, stop } = await startWorkbench(work);
after(stop);

const heading = (pattern) => view.locator('h1', { hasText: pattern }).waitFor();
const banner = (pattern) => view.locator('.stale', { hasText: pattern }).waitFor();
const focusFirstGroup = () => command('View: Focus First Editor Group');
const values = page.locator('.view-line', { hasText: /range\(20\)\).*s\s=\s\[/ });

async function expectOutdated(name) {
  await banner(`${name} has changed`);
  await status(/XCSP.*out of date/);
  await Promise.all([lens(/Optimal/).waitFor({ state: 'detached' }), values.waitFor({ state: 'detached' })]);
}

async function solveAgain(optimum) {
  await view.getByRole('button', { name: 'Solve again' }).click();
  await Promise.all([heading(`Optimal at ${optimum}`), lens(new RegExp(`Optimal.*\\s${optimum}`)).waitFor(), values.waitFor()]);
}

step('a change of the data outdates the lens, the hints, the status and the page', async () => {
  await open('plan.py');
  await command('XCSP: Run the pycsp3 Model with Arguments');
  await page.locator('.quick-input-box input').fill('-data=plan.json');
  await page.keyboard.press('Enter');
  await Promise.all([heading('Optimal at 3'), lens(/Optimal.*3/).waitFor(), values.waitFor()]);
  write('plan.json', '{"length": 5}');
  await expectOutdated('plan.json');
  await solveAgain(5);
});

step('so does a change of a module', async () => {
  write('rules.py', 'GAP = 2\n');
  await expectOutdated('rules.py');
  await solveAgain(7);
});

step('a side question changes nothing of the answer, and has a way back', async () => {
  for (const [value, answer, drawn] of [['18', /is possible, with 1 change \(the fewest\), objective 18/, '18'], ['1', /impossible/, '7']]) {
    await view.locator('.cell[data-name="s[1]"]').click();
    await page.keyboard.press('w');
    await page.keyboard.type(`${value}\n`);
    await heading(answer);
    await view.locator('.cell.asked', { hasText: drawn }).waitFor();
    await Promise.all([status(/optimal · objective 7/), line(/s\s=\s\[0\s7\]/)]);
    assert.equal(await view.getByRole('button', { name: 'Unpin' }).count(), 0);
    await view.getByRole('button', { name: 'Back to the answer' }).click();
    await heading('Optimal at 7');
  }
});

step('another solver answers, and its solution is checked', async () => {
  await focusFirstGroup();
  await command('XCSP: Solve With');
  await quickPick('mine', 'mine');
  await heading(/Satisfiable, at 19.*\(mine/);
  await line(/s\s=\s\[4\s19\]/);
  await command('View: Close Editors in Other Groups');
});

step('the generated XCSP3 goes with an edit of the model, and comes back with the next run', async () => {
  await command('XCSP: Show the Generated XCSP3');
  await line(/le\(add\(s\[0\],7\),s\[1\]\)/);
  await focusFirstGroup();
  await goTo(1, 1);
  await page.keyboard.press('Enter');
  await line(/Out\sof\sdate\.\sThe\smodel\shas\schanged/);
  await command('XCSP: Count the Solutions');
  await page.locator('.view-line span', { hasText: /le\(add/ }).last().click();
  await page.keyboard.press('End');
  await page.keyboard.press('F12');
  await status(/Ln 7, Col 9/);
  await command('View: Close Editors in Other Groups');
});

step('the structure view goes with an edit, and does not stand for a model that has not run', async () => {
  await command('XCSP: Show the Structure');
  await heading('plan');
  await goTo(1, 1);
  await page.keyboard.press('Enter');
  await banner('The model has changed');
  await view.getByRole('button', { name: 'Run it again' }).click();
  await view.locator('.stale').waitFor({ state: 'hidden' });
  await focusFirstGroup();
  await open('other.py');
  await banner('other.py has not been run');
  assert.equal(await view.locator('h1').isVisible(), false);
  await command('View: Close Editors in Other Groups');
});

step('fixes are chosen from a list, and a page says that its file was closed', async () => {
  await open('timetable.xml');
  await lens('Solve').click();
  await lens('Clear').waitFor();
  await lens('Fix').click();
  await page.locator('.quick-input-list .monaco-list-row', { hasText: /line 19/ }).waitFor();
  await page.keyboard.press('Escape');
  await command('XCSP: Show the Results');
  await heading('Unsatisfiable');
  await focusFirstGroup();
  await command('File: Save All');
  await command('View: Close All Editors in Group');
  await banner('was closed');
});

step('a slip in the data has its quick fix there, an example is checked, and a later solve() is chosen', async () => {
  write('cover.json', '{"need": [2, 3, 21, 2]}');
  write('last.json', '{"values": {"x[0]": 2, "x[1]": 3, "x[2]": 3, "x[3]": 2}}');
  await command('View: Close All Editors');
  await open('cover.py');
  await command('XCSP: Run the pycsp3 Model with Arguments');
  await page.locator('.quick-input-box input').fill('-data=cover.json');
  await page.keyboard.press('Enter');
  await lens(/Unsatisfiable/).click();
  await view.getByText('its neighbours are 2 or 3').first().waitFor();
  await focusFirstGroup();
  await open('cover.json');
  await goTo(1, 17);
  await takeAction('need[2] is 21');
  await line(/\[2,\s3,\s2,\s2\]/);
  await command('File: Save All');
  await view.getByRole('button', { name: 'Solve again' }).click();
  await heading(/^Satisfiable/);
  await focusFirstGroup();
  await open('last.json');
  await command('XCSP: Check an Example');
  await heading('rejects the example');
  await focusFirstGroup();
  await open('cover.py');
  await goTo(6, 1);
  await takeAction('Look at the next solve()');
  await heading('Unsatisfiable');
});
