// A pycsp3 model in a real VS Code, first in Restricted Mode and then trusted. `run` starts it.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';

import { startWorkbench } from './workbench.mjs';

const work = join(process.env.XCSP_WORK, 'models');
const files = join(work, 'files');
const [ran, mark, served, planted] = [join(files, 'ran'), join(work, 'mark'), join(work, 'served'), join(files, 'planted')];

mkdirSync(join(files, '.vscode'), { recursive: true });
const roster = readFileSync(join(process.env.XCSP_WORK, 'files/roster.py'), 'utf8');
writeFileSync(join(files, 'roster.py'), `${roster}open("ran", "w")\nspare = Var(range(data or 2))\nsatisfy(spare == (data or 2) - 1)\n`);
writeFileSync(planted, `#!/bin/sh\n: > '${mark}'\n`, { mode: 0o755 });
writeFileSync(join(files, '.vscode/settings.json'), JSON.stringify({ 'xcsp.python': planted }));

// The server is where pip would put it in the active environment, which is not on the PATH.
mkdirSync(join(work, 'environment/bin'), { recursive: true });
writeFileSync(join(work, 'environment/bin/xcsp-ls'), `#!/bin/sh\n: > '${served}'\nexec "$XCSP_LS" "$@"\n`, { mode: 0o755 });
process.env.VIRTUAL_ENV = join(work, 'environment');
// code-server is a remote window, whose user settings for programs are those of its machine.
mkdirSync(join(work, 'data/Machine'), { recursive: true });
writeFileSync(join(work, 'data/Machine/settings.json'), JSON.stringify({ 'xcsp.server.path': 'xcsp-ls', 'xcsp.python': process.env.XCSP_PYTHON }));
const settings = { 'security.workspace.trust.startupPrompt': 'never' };
const { page, open, takeAction, command, goTo, line, status, step, stop } = await startWorkbench(work, settings, { hasWorkspaceTrust: true });
after(stop);

const lens = (title) => page.locator('.codelens-decoration a', { hasText: title }).first();
const toast = (text) => page.locator('.notification-list-item', { hasText: text }).first();
const focusModel = () => page.locator('.tab', { hasText: /^roster\.py$/ }).first().click();

step("pip's server starts, and in Restricted Mode Solve runs nothing", async () => {
  await status(/Restricted Mode/);
  await open('roster.py');
  await lens('Solve').click();
  await toast('needs a trusted workspace').waitFor();
  assert.deepEqual([existsSync(served), existsSync(ran)], [true, false]);
});

step('once it is trusted, opening, editing and saving run nothing', async () => {
  await toast('needs a trusted workspace').getByRole('button', { name: 'Manage Trust' }).click();
  await page.locator('.workspace-trust-editor .monaco-button', { hasText: /^Trust/ }).first().click();
  await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor({ state: 'detached' });
  await open('roster.py');
  await goTo(6, 99);
  await page.keyboard.type('  # 1');
  await page.keyboard.press('Control+s');
  await page.locator('.tab.active:not(.dirty)', { hasText: 'roster.py' }).waitFor();
  await lens('Explain').waitFor();
  await page.waitForTimeout(1500);
  assert.equal(existsSync(ran), false);
});

step("Explain marks the model's lines, with the user's interpreter", async () => {
  await lens('Explain').click();
  await command('Focus on Problems View');
  await page.locator('.markers-panel .monaco-list-row', { hasText: /sum\(x\[\]\[1\]\).*\(for d = 1\).*Ln 13/ }).waitFor();
  await page.locator('.markers-panel .monaco-list-row', { hasText: /Fix: demand\[1\] is 4.*write 3 \(line 5\)/ }).waitFor();
  await page.keyboard.press('Control+j');
  assert.deepEqual([existsSync(ran), existsSync(mark)], [true, false]);
});

step('the quick fix edits the literal', async () => {
  await focusModel();
  await goTo(13, 8);
  await takeAction('demand[1] is 4');
  await line(/demand\s=\s\[2,\s3,\s2/);
  await page.locator('.squiggly-warning').first().waitFor({ state: 'detached' });
});

step('values stand beside the declarations, and the arguments are remembered', async () => {
  await command('XCSP: Run the pycsp3 Model with Arguments');
  await page.locator('.quick-input-box input').fill('-data=8');
  await page.keyboard.press('Enter');
  await line(/dom=\{0,\s1\}\).*x\s=\s\[/);
  await focusModel();
  await goTo(6, 99);
  await page.keyboard.type('2');
  await page.locator('.view-line', { hasText: /dom=\{0,\s1\}\).*x\s=\s\[/ }).waitFor({ state: 'detached' });
  await command('XCSP: Solve');
  await focusModel();
  await goTo(18, 1);
  await line(/spare\s=\s7/);
});

step('the generated XCSP3 opens at what the line made, and leads back', async () => {
  await goTo(19, 1);
  await command('XCSP: Show the Generated XCSP3');
  await page.locator('.tab.active', { hasText: 'roster.py.xml' }).waitFor();
  await line(/eq\(spare,7\)/);
  await page.keyboard.press('F12');
  await status(/Ln 19, Col 9/);
});

step('Structure', async () => {
  await command('XCSP: Show the Structure');
  await page.locator('.tab', { hasText: /structure/i }).waitFor();
  await status(/treewidth \d/);
});
