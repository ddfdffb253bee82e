// Opens the pages that `--html` writes, in Chromium. `run` starts it.
// With a folder as its argument, it only opens the results page of every instance there, and reports script errors.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';

import { launchBrowser } from './workbench.mjs';

const fixtures = fileURLToPath(new URL('../../fixtures', import.meta.url));
const work = mkdtempSync(join(tmpdir(), 'xcsp-pages-'));
const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1000, height: 800 } });
const errors = [];
page.on('pageerror', (error) => errors.push(error.message));
page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
after(async () => {
  await browser.close();
  rmSync(work, { recursive: true });
});

/** Gives the command's JSON. */
async function open(command, file, ...flags) {
  const target = join(work, 'page.html');
  const answer = execFileSync(process.env.XCSP_LS, [command, file, '--json', '--html', target, ...flags], { maxBuffer: 1 << 28 });
  await page.goto(pathToFileURL(target).href);
  await page.locator('h1').waitFor();
  assert.deepEqual(errors.splice(0), []);
  return JSON.parse(answer);
}

function instance(variables, constraints) {
  const file = join(work, 'instance.xml');
  writeFileSync(file, `<instance format="XCSP3" type="CSP">\n<variables>${variables}</variables>\n<constraints>${constraints}</constraints></instance>`);
  return file;
}

/** Each cell that is drawn, as [name, text]. */
const cells = (selector = '.cell.item') => page.locator(selector).evaluateAll((all) => all.map((cell) => [cell.dataset.name, cell.textContent]));
const asText = (values) => Object.entries(values).map(([name, value]) => [name, String(value)]);

function testCorpus(folder) {
  for (const name of readdirSync(folder).filter((file) => /\.xml/.test(file))) {
    test(name, async (context) => {
      const { status, values } = await open('solve', join(folder, name), '--time-limit', process.env.XCSP_SECONDS ?? '2');
      const drawn = await cells('figure:is(.grid, .table) .item');
      assert.ok(Object.keys(values).length === 0 || drawn.every(([cell, text]) => String(values[cell]) === text));
      assert.ok(drawn.length > 0 || Object.keys(values).length === 0);
      context.diagnostic(`${name}: ${status}`);
    });
  }
}

function testResults() {
  test('every picture is drawn, and notes stay text', async () => {
    const note = 'note="&lt;/script>&lt;img src=x onerror=alert(1)>"';
    const arrays = ['s', 't', 'next', 'bin'].map((name) => `<array id="${name}" size="[3]" ${note}> 0..2 </array>`);
    const constraints = `<cumulative ${note}><origins> s[] </origins><lengths> 1 2 1 </lengths><heights> 2 1 1 </heights><condition> (le,2) </condition></cumulative>
      <noOverlap ${note}><origins> (s[0],t[0])(s[1],t[1])(s[2],t[2]) </origins><lengths> (1,1)(2,1)(1,2) </lengths></noOverlap>
      <circuit ${note}><list> next[] </list><size> 3 </size></circuit>
      <binPacking ${note}><list> bin[] </list><sizes> 3 2 2 </sizes><condition> (le,4) </condition></binPacking>`;
    const { values } = await open('solve', instance(arrays.join(''), constraints));
    assert.deepEqual(await cells(), asText(values));
    for (const kind of ['schedule', 'rectangles', 'tour', 'bins']) {
      assert.equal(await page.locator(`figure.${kind} .bar`).count(), 3, kind);
    }
    assert.equal(await page.getByText('</script><img src=x onerror=alert(1)>').count(), 8);
    assert.equal(await page.locator('img').count(), 0);
  });

  test('the keys reach every cell of 10,000, and a browser shows the line', async () => {
    const { values } = await open('solve', instance('<array id="x" size="[100][100]"> 1..2 </array>', '<intension> gt(x[1][2],1) </intension>'));
    assert.deepEqual(await cells(), asText(values));
    await page.locator('figcaption button').focus();
    for (const key of ['Tab', 'ArrowRight', 'ArrowRight', 'ArrowDown']) {
      await page.keyboard.press(key);
    }
    assert.match(await page.locator('footer').textContent(), /^x\[1\]\[2\] = 2.*line 2.*<array id="x"/);
  });

  test('a conflict is drawn, in both themes', async () => {
    await open('explain', join(fixtures, 'sudoku.xml'));
    assert.deepEqual(await cells('.item.conflict'), [['x[2][1]', '5'], ['x[2][7]', '5']]);
    const paper = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return Number((await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).match(/\d+/)[0]);
    };
    assert.ok((await paper('dark')) < 64 && (await paper('light')) > 192);
    await open('explain', instance('<array id="s" size="[3]"> 0..5 </array>', '<noOverlap><origins> s[] </origins><lengths> 3 3 3 </lengths></noOverlap>'));
    assert.equal(await page.locator('.window').count(), 1);
    assert.equal(await page.locator('.alarm').textContent(), 'From 0 to 8 these tasks need 9, and there is room for 8');
  });
}

function testStructure() {
  test('the structure view of a model with few rows starts on its graph, and opens arrays and groups', async () => {
    await open('analyze', join(fixtures, 'sudoku.xml'));
    assert.equal(await page.locator('.node').count(), 81);
    await page.getByRole('button', { name: 'Model' }).click();
    const group = page.locator('.outline tr', { hasText: '9 constraints' });
    await group.getByRole('button', { name: 'Open' }).click();
    await page.locator('.outline tr', { hasText: 'x[3..5][3..5]' }).getByRole('button').first().click();
    assert.equal(await page.locator('.spot').count(), 81);
    assert.deepEqual(await page.locator('.spot.match').evaluateAll((all) => all.slice(0, 2).map((spot) => spot.dataset.name)), ['x[3][3]', 'x[3][4]']);
    assert.match(await page.locator('dl').textContent(), /Treewidth.*Bag/);
  });

  test('a hard cluster stands out, and its link leads to one of its constraints', async () => {
    await open('analyze', join(fixtures, 'radio-crowded.xml'));
    await page.getByRole('button', { name: 'Constraint graph' }).click();
    assert.deepEqual([await page.locator('.cluster.hard').count(), await page.locator('.cluster').count() > 1], [1, true]);
    const link = await page.locator('aside button', { hasText: /^cluster \d/ }).first().textContent();
    assert.ok(Number(/line (\d+)/.exec(link)[1]) > 10, link);
  });

  test('a search singles out an exact match', async () => {
    const names = ['v1', 'v10', 'v11'];
    await open('analyze', instance(names.map((name) => `<var id="${name}"> 0..2 </var>`).join(''), `<allDifferent> ${names.join(' ')} </allDifferent>`));
    await page.getByRole('button', { name: 'Model' }).click();
    await page.getByRole('searchbox').fill('v1');
    assert.deepEqual(await page.locator('.spot.match').allTextContents(), ['v1']);
    await page.getByRole('button', { name: 'Constraint graph' }).click();
    assert.equal(await page.locator('.node.match').count(), 1);
    await page.getByRole('searchbox').fill('v');
    assert.equal(await page.locator('.node.match').count(), 3);
    await page.getByRole('button', { name: 'Decomposition' }).click();
    assert.deepEqual(errors, []);
  });
}

if (process.argv[2]) {
  testCorpus(process.argv[2]);
} else {
  testResults();
  testStructure();
}
