// Builds xcsp.vsix with the server inside.
// XCSP_LS names a server that is built already, and VSCODE_TARGET the platform that it is for.
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const extension = fileURLToPath(new URL('..', import.meta.url));
const root = join(extension, '../..');
const name = process.platform === 'win32' ? 'xcsp-ls.exe' : 'xcsp-ls';

/** @returns {string} */
function serverPath() {
  if (process.env.XCSP_LS) {
    return process.env.XCSP_LS;
  }
  execFileSync('cargo', ['build', '--release', '--locked'], { cwd: root, stdio: 'inherit' });
  return join(root, 'target/release', name);
}

/**
 * Each `--set` key of each solver is a setting, so the list comes from the server.
 * @param {string} server
 * @returns {Record<string, object>}
 */
function solverSettings(server) {
  const { solvers } = JSON.parse(execFileSync(server, ['solvers', '--json'], { encoding: 'utf8' }));
  const entries = solvers.flatMap((solver) =>
    solver.settings.map(({ key, default: initial, choices, summary }) => {
      const values = choices.length > 0 ? { type: 'string', enum: choices, default: initial } : { type: 'integer', minimum: 0, default: Number(initial) };
      return [`xcsp.solvers.${solver.name}.${key}`, { ...values, markdownDescription: `${summary}.` }];
    }),
  );
  return Object.fromEntries(entries);
}

const [server, staging] = [serverPath(), mkdtempSync(join(tmpdir(), 'xcsp-vsix-'))];
for (const part of ['syntaxes', 'walkthrough', 'language-configuration.json', 'README.md']) {
  cpSync(join(extension, part), join(staging, part), { recursive: true });
}
copyFileSync(join(root, 'LICENSE'), join(staging, 'LICENSE'));
mkdirSync(join(staging, 'server'));
copyFileSync(server, join(staging, 'server', name));
chmodSync(join(staging, 'server', name), 0o755);

const manifest = JSON.parse(readFileSync(join(extension, 'package.json'), 'utf8'));
manifest.contributes.configuration.push({ title: 'Solver variants', properties: solverSettings(server) });
const conditions = {
  'xcsp.newInstance': 'editorLangId == xml || editorLangId == xcsp',
  'xcsp.example': 'xcsp.isInstance || xcsp.isInUse && resourceExtname =~ /^\\.(csv|tsv|json|xml)$/',
  'xcsp.runModel': 'xcsp.isInstance && editorLangId == python',
  'xcsp.showGenerated': 'xcsp.isInstance && editorLangId == python || resourceScheme == xcsp-generated',
};
manifest.contributes.menus.commandPalette = manifest.contributes.commands
  .filter(({ command }) => !['xcsp.restartServer', 'xcsp.openExample'].includes(command))
  .map(({ command }) => ({ command, when: conditions[command] ?? 'xcsp.isInstance' }));
writeFileSync(join(staging, 'package.json'), JSON.stringify(manifest, null, 2));
writeFileSync(join(staging, '.vscodeignore'), '');

const entryPoints = [join(extension, 'src/extension.ts')];
await build({ entryPoints, outdir: join(staging, 'dist'), bundle: true, minify: true, platform: 'node', external: ['vscode'] });
const target = process.env.VSCODE_TARGET;
await createVSIX({ cwd: staging, packagePath: join(extension, 'xcsp.vsix'), dependencies: false, allowMissingRepository: true, target });
rmSync(staging, { recursive: true });
