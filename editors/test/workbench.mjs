// A real VS Code workbench with the built extension: code-server on the loopback interface, under Chromium.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

const here = fileURLToPath(new URL('.', import.meta.url));

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'workbench.startupEditor': 'none',
  'workbench.enableExperiments': false,
  'workbench.editor.enablePreview': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'xcsp.solver.timeLimit': 600,
};

export function launchBrowser() {
  const offline = ['gpu', 'quic', 'sync', 'background-networking', 'component-update'].map((what) => `--disable-${what}`);
  return chromium.launch({
    executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: [...offline, '--no-first-run', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** `work` holds a folder `files`, which is opened. */
export async function startWorkbench(work, settings = {}, { hasWorkspaceTrust = false } = {}) {
  mkdirSync(join(work, 'data/User'), { recursive: true });
  writeFileSync(join(work, 'data/User/settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
  const env = { ...process.env, EXTENSIONS_GALLERY: '{}', XDG_CACHE_HOME: join(work, 'state') };
  const entry = [join(here, '.cache/code-server/out/node/entry.js'), '--user-data-dir', join(work, 'data'), '--extensions-dir', join(work, 'extensions')];
  execFileSync('node', [...entry, '--install-extension', join(here, '../vscode/xcsp.vsix')], { env });
  const quiet = ['telemetry', 'update-check', 'proxy', ...(hasWorkspaceTrust ? [] : ['workspace-trust'])].map((what) => `--disable-${what}`);
  const server = spawn('node', [...entry, '--bind-addr', '127.0.0.1:0', '--auth', 'none', ...quiet], { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  const stopServer = () => server.killed || (process.kill(-server.pid, 'SIGKILL') && server.kill());
  process.on('exit', stopServer);
  let log = '';
  while (!/listening on (http\S+)/.test(log)) {
    log += (await once(server.stdout, 'data'))[0];
  }
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 1500, height: 820 } });
  page.setDefaultTimeout(60_000);
  await page.goto(`${log.match(/listening on (http\S+)/)[1]}?folder=${join(work, 'files')}`);

  const quickPick = async (typed, shown) => {
    await page.locator('.quick-input-box input').fill(typed);
    await page.locator('.quick-input-list .monaco-list-row', { hasText: shown }).first().click();
  };
  /** Closes what a failed attempt left open, and tries again. */
  const retry = async (tries, attempt) => {
    try {
      await attempt();
    } catch (error) {
      if (tries === 1) {
        throw error;
      }
      await page.keyboard.press('Escape');
      await retry(tries - 1, attempt);
    }
  };
  /** The light bulb's own request cancels one that is still on its way, and then no menu opens. */
  const openActions = (title) =>
    retry(5, async () => {
      await page.keyboard.press('Control+.');
      await page.locator('.action-widget .monaco-list-row', { hasText: title }).first().waitFor({ timeout: 10_000 });
    });
  /** The palette keeps the commands that there were when it opened, and an editor that is still loading closes it. */
  const chooseCommand = async (title) => {
    const row = page.locator('.quick-input-list .monaco-list-row', { hasText: title }).first();
    await retry(4, async () => {
      await page.keyboard.press('F1');
      await page.locator('.quick-input-box input').fill(`>${title}`, { timeout: 10_000 });
      await row.waitFor({ timeout: 10_000 });
    });
    await row.click();
  };
  /** An editor that is still loading ignores the move. Column 99 stands for the end of the line. */
  const goTo = (line, column) =>
    retry(4, async () => {
      await page.keyboard.press('Control+g');
      await page.locator('.quick-input-box input').fill(`:${line}:${column}`, { timeout: 3000 });
      await page.keyboard.press('Enter');
      await page.locator('.statusbar-item', { hasText: `Ln ${line}, Col ${column < 99 ? column : ''}` }).waitFor({ timeout: 3000 });
    });
  let hasFailed = false;
  /** Each step builds on the last, so the first failure ends the run, with a screenshot. */
  const step = (name, body) => {
    test(name, async (context) => {
      if (hasFailed) {
        return context.skip();
      }
      await body().catch(async (error) => {
        hasFailed = true;
        await page.screenshot({ path: join(here, '.cache/failure.png') });
        throw error;
      });
    });
  };
  return {
    page,
    step,
    quickPick,
    stop: async () => {
      await browser.close();
      stopServer();
    },
    open: async (name) => {
      await page.getByRole('treeitem', { name, exact: true }).dblclick();
      await page.locator('.tab.active', { hasText: name.replace(/\.lzma$/, '') }).waitFor();
    },
    command: async (title) => {
      await chooseCommand(title);
      // What the command asks next comes in the same box.
      await page.getByPlaceholder('Type the name of a command to run.').waitFor({ state: 'hidden' });
    },
    goTo,
    /** Waits for a line of the editor, hints included. */
    line: (pattern) => page.locator('.view-line', { hasText: pattern }).first().waitFor(),
    lens: (title) => page.locator('.codelens-decoration a', { hasText: typeof title === 'string' ? new RegExp(`^\\s*${title.replaceAll(' ', '\\s')}\\s*$`) : title }),
    /** The menu ignores the mouse until it has moved, so the keys choose. */
    takeAction: async (title) => {
      await openActions(title);
      while ((await page.locator('.action-widget .monaco-list-row.focused', { hasText: title }).count()) === 0) {
        await page.keyboard.press('ArrowDown');
      }
      await page.keyboard.press('Enter');
    },
    /** Holds the bundled server still during `body`, as reading a large file would. */
    whileServerIsBusy: async (body) => {
      const pid = Number(execFileSync('pgrep', ['-f', `^${join(work, 'extensions')}/.*/xcsp-ls`], { encoding: 'utf8' }));
      process.kill(pid, 'SIGSTOP');
      await body().finally(() => process.kill(pid, 'SIGCONT'));
    },
    status: (pattern) => page.locator('.statusbar-item', { hasText: pattern }).first().waitFor(),
    view: page.frameLocator('iframe.webview').frameLocator('#active-frame'),
  };
}
