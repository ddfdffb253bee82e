// Drives the packaged extension in a real VS Code workbench. `run` starts it.
import assert from 'node:assert/strict';
import { after } from 'node:test';

import { startWorkbench } from './workbench.mjs';

const { page, open, command, quickPick, goTo, line, takeAction, status, view, whileServerIsBusy, step, stop } = await startWorkbench(process.env.XCSP_WORK);
after(stop);

const problem = (text) => page.locator('.markers-panel .monaco-list-row', { hasText: text }).first().waitFor();

step('an instance named .xml gets its structure diagnostics', async () => {
  await open('radio.xml');
  await status(/XCSP.*treewidth 3/);
  await command('Focus on Problems View');
  await problem('Treewidth 3 over 17');
  await page.locator('.squiggly-hint').first().waitFor();
  await page.keyboard.press('Control+j');
});

step('an error shows as it is typed, and completion mends it', async () => {
  await open('radio.xml');
  await goTo(40, 71);
  await page.keyboard.press('Backspace');
  await page.locator('.squiggly-error').first().waitFor();
  await page.keyboard.press('Control+Space');
  await page.locator('.suggest-widget .monaco-list-row.focused', { hasText: 'harbour' }).waitFor();
  await page.keyboard.press('Enter');
  await page.locator('.squiggly-error').waitFor({ state: 'detached' });
});

step('rename reaches every use', async () => {
  await page.keyboard.press('F2');
  await page.locator('.rename-box input').fill('port');
  await page.keyboard.press('Enter');
  await line(/port\[3\]\sroad\[0\]/);
});

step('the lens solves, and values appear as hints', async () => {
  await goTo(1, 1);
  await page.locator('.codelens-decoration a', { hasText: 'Solve' }).click();
  await line(/id="port".*=\s\[\d+\s7\s/);
});

step('a click in the structure view goes to the source, and the view follows edits', async () => {
  await command('XCSP: Show the Structure');
  await view.getByRole('button', { name: 'Constraint graph' }).click();
  await view.locator('.node', { hasText: 'hill[1]' }).locator('circle').first().click();
  await status(/Ln 24, Col 7/);
  await goTo(7, 18);
  await page.keyboard.press('F2');
  await page.locator('.rename-box input').fill('ring');
  await page.keyboard.press('Enter');
  await view.locator('.node', { hasText: 'ring[5]' }).first().waitFor();
  await command('View: Close Editors in Other Groups');
});

step('a conflict is marked, and the quick fix repairs it', async () => {
  await open('timetable.xml');
  await status(/XCSP.*treewidth 5/);
  await command('XCSP: Solve With');
  await quickPick('btd', 'btd');
  await line(/no\svalue\sleft/);
  await status(/XCSP.*unsat/);
  await page.locator('.codelens-decoration a', { hasText: 'Clear' }).waitFor();
  await goTo(21, 12);
  await takeAction('Repair');
  await line(/<!--\s<intension\snote="the\slab\scloses/);
  await command('XCSP: Run the Full Solver Suite');
  await view.locator('.suite tr', { hasText: /rstarsat/ }).waitFor();
  await command('View: Close Editors in Other Groups');
});

step('a tagged block that changes the optimum is marked', async () => {
  await open('tagged.xml');
  await status(/XCSP.*treewidth 2/);
  await command('XCSP: Check Whether the Tagged');
  await command('Focus on Problems View');
  await problem('without it the optimum is 12');
  await page.keyboard.press('Control+j');
});

step('a wrong clue is named, and its quick fix changes that number', async () => {
  await open('sudoku.xml');
  await status(/XCSP.*treewidth \d/);
  await page.locator('.codelens-decoration a', { hasText: 'Solve' }).click();
  await line(/row\s3\shas\stwo\s5s/);
  await page.locator('.codelens-decoration a', { hasText: 'Clear' }).waitFor();
  await goTo(37, 11);
  await takeAction('Change the clue x[2][7] from 5 to 7');
  await line(/4\s5\s1\s3\s7/);
  await command('View: Close Editors in Other Groups');
});

step('a short horizon is raised from the palette, before the server has read the file', async () => {
  await whileServerIsBusy(async () => {
    await open('workshop.xml');
    await line(/0\.\.50/);
    await page.locator('.statusbar-item', { hasText: /XCSP.*treewidth/ }).waitFor({ state: 'hidden' });
    await command('XCSP: Fix with One Change');
  });
  await line(/0\.\.64/);
});

step('a run can be cancelled', async () => {
  await open('endless.xml');
  await status(/XCSP.*treewidth 49/);
  await command('XCSP: Solve With');
  await quickPick('fc-ebj', 'fc-ebj');
  await page.locator('.statusbar-item', { hasText: 'Solving' }).click();
  await page.locator('.notification-list-item', { hasText: 'Solving' }).getByRole('button', { name: 'Cancel' }).click();
  await status(/XCSP.*unknown/);
});

step('a compressed benchmark opens as text', async () => {
  await open('packed.xml.lzma');
  await line(/id="packed"/);
  await status(/XCSP.*treewidth 5/);
});

step('other XML is left alone', async () => {
  await open('pom.xml');
  await line(/modelVersion/);
  await page.waitForTimeout(1500);
  const ours = page.locator('.squiggly-error, .squiggly-info, .codelens-decoration a').or(page.locator('.statusbar-item', { hasText: 'XCSP' }));
  assert.equal(await ours.filter({ visible: true }).count(), 0);
});
