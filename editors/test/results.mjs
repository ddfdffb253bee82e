// The results page, the structure view and writing by hand, in a real VS Code workbench. `run` starts it.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';

import { startWorkbench } from './workbench.mjs';

const work = join(process.env.XCSP_WORK, 'results');
cpSync(join(process.env.XCSP_WORK, 'files'), join(work, 'files'), { recursive: true });
const { page, open, command, goTo, line, lens, takeAction, status, view, step, stop } = await startWorkbench(work, { 'xcsp.solver.timeLimit': undefined });
after(stop);

const cell = (name) => view.locator(`.cell[data-name="${name}"]`);
const heading = (pattern) => view.locator('h1', { hasText: pattern }).waitFor();
const openInFirstGroup = async (name) => {
  await command('View: Focus First Editor Group');
  await open(name);
  await status(/XCSP.*treewidth/);
};

step('a refutation is in the lens, and on the grid', async () => {
  await open('sudoku.xml');
  await lens('Solve').click();
  await Promise.all(['Unsatisfiable', 'Steps', 'Fix'].map((title) => lens(title).waitFor()));
  await heading(/row 3 has two 5s/);
  await view.locator('.cell.conflict[data-name="x[2][7]"]').waitFor();
  assert.deepEqual(await view.locator('.item.conflict').allTextContents(), ['5', '5']);
  await line(/<\/array>.*row\s3\shas\stwo\s5s/);
});

step('a line of the report leads to the source', async () => {
  await lens('Steps').click();
  await view.locator('.fixes li', { hasText: 'x[2][7]' }).getByRole('button', { name: 'line 37' }).click();
  await status(/Ln 37, Col 17/);
});

step('a fix from the page changes the model, which makes the page stale', async () => {
  await view.locator('.fixes li', { hasText: 'x[2][7]' }).getByRole('button', { name: 'Apply' }).click();
  await line(/4\s5\s1\s3\s7/);
  await view.getByText('out of date').waitFor();
  await view.getByRole('button', { name: 'Solve again' }).click();
  await heading(/^Satisfiable/);
  assert.equal(await view.locator('.clue[data-name="x[2][7]"]').textContent(), '7');
});

step('the hint of a grid is whole under the default limit', async () => {
  await command('View: Focus First Editor Group');
  await goTo(1, 1);
  await line(/<\/array>\s=\s\[(\d\s){8}\d\]\s\+\s8\srows/);
});

step('a click goes to the source, and the page keeps the status item and the commands', async () => {
  await cell('x[2][7]').click();
  await command('XCSP: Count the Solutions');
  await view.getByText(/Exactly \d+ solution/).waitFor();
  await status(/XCSP.*sat/);
  // VS Code learns late that a page has the focus, and may then hand it back to the page after the Enter.
  const cursor = page.locator('.statusbar-item', { hasText: /Ln 37, Col 11/ });
  for (let tries = 0; tries < 5 && !(await cursor.isVisible()); tries++) {
    await cell('x[2][1]').click();
    await page.waitForTimeout(500);
    await page.keyboard.press('Enter');
    await page.waitForTimeout(500);
  }
  await cursor.waitFor();
});

step('a cell is asked about', async () => {
  await cell('x[2][2]').click();
  await page.keyboard.press('w');
  await page.keyboard.type('5\n');
  await heading(/x\[2\]\[2\] = 5 is impossible/);
});

step('the page follows the file, and draws a chain that runs past the horizon', async () => {
  await openInFirstGroup('workshop.xml');
  await heading('Not solved yet');
  await lens('Solve').click();
  await view.locator('.schedule .window').waitFor();
  await lens('Clear').waitFor();
  await lens('Fix').click();
  await line(/0\.\.64/);
});

step('a schedule is drawn, the next one marks what changed, and a task is pinned', async () => {
  await lens('Solve').click();
  await heading(/^Satisfiable/);
  assert.equal(await view.locator('.schedule .bar').count(), 12);
  await view.getByText(/limit 3/).waitFor();
  await view.getByRole('button', { name: 'Next solution' }).click();
  await view.locator('.bar.changed').first().waitFor();
  await view.locator('.bar[data-name="s[1][1]"]').click();
  await view.getByRole('button', { name: 'Pin', exact: true }).click();
  await view.locator('.cell.pinned[data-name="s[1][1]"]').waitFor();
});

step('the best objective, the bound and the gap show while it runs', async () => {
  await openInFirstGroup('endless-best.xml');
  await lens('Solve').click();
  const standing = /best\s\d+,\sbound\s\d+,\sgap/;
  await Promise.all([status(new RegExp(`XCSP.*${standing.source}`)), lens(standing).waitFor(), view.locator('path.objective').waitFor({ state: 'attached' })]);
  await view.getByRole('button', { name: 'Stop' }).click();
  await heading(/not proved optimal/);
});

step("the suite's table fills in row by row", async () => {
  await openInFirstGroup('endless.xml');
  await lens('Run suite').click();
  await view.locator('.suite td', { hasText: /^mac$/ }).waitFor();
  assert.equal(await view.locator('.suite td', { hasText: 'learn' }).count(), 0);
  await lens('Stop').click();
  await openInFirstGroup('radio-crowded.xml');
  await lens('Run suite').click();
  await heading(/^Unsatisfiable/);
  await view.locator('.suite tr').nth(8).waitFor();
});

step('the solution after an optimum is not called unproved', async () => {
  await openInFirstGroup('knapsack.xml');
  await lens('Solve').click();
  await lens(/Optimal.*21/).waitFor();
  await line(/<\/intension>\sweather\s=/);
  await lens('Next').click();
  await heading(/^Solution 2/);
  assert.match(await view.locator('header').textContent(), /Optimal at 21|the optimum is 21/);
  await command('View: Close Editors in Other Groups');
});

step('the structure view follows the active file, and keeps the status item when it has the focus', async () => {
  await lens('Structure').click();
  await heading('knapsack');
  await openInFirstGroup('workshop.xml');
  await heading('workshop');
  await view.getByRole('button', { name: 'Model', exact: true }).click();
  await view.locator('summary', { hasText: 's[3][4]' }).click();
  await page.locator('.statusbar-item', { hasText: /Ln \d/ }).waitFor({ state: 'hidden' });
  await status(/XCSP.*treewidth/);
  await command('XCSP: Clear the Results');
  await lens('Clear').waitFor({ state: 'hidden' });
  await command('View: Focus First Editor Group');
  await command('View: Close Editors in Other Groups');
});

step('an empty file is offered a skeleton, whose tags close themselves', async () => {
  await open('empty.xml');
  await lens('Start an XCSP3 instance').click();
  await status(/XCSP.*treewidth 2/);
  await goTo(6, 99);
  await page.keyboard.type('\n<intension>');
  await line(/<intension><\/intension>/);
});

step('a formula gets its quick fix, and a snippet the declared names', async () => {
  await page.keyboard.insertText('x[0] <= x[1]');
  await command('Focus on Problems View');
  await page.getByPlaceholder(/^Filter/).fill('as a call');
  await page.locator('.markers-panel .monaco-list-row', { hasText: 'Did you mean' }).waitFor();
  await page.keyboard.press('Control+j');
  await takeAction('Change to `le(x[0],x[1])`');
  await line(/<intension>le\(x\[0\],x\[1\]\)</);
  await goTo(6, 99);
  await page.keyboard.insertText('\n<extensio');
  await page.keyboard.press('Control+Space');
  await page.locator('.suggest-widget .monaco-list-row.focused', { hasText: 'extension' }).waitFor();
  await page.keyboard.press('Enter');
  await line(/<list>\sx\[0\]\sx\[1\]\s</);
});
