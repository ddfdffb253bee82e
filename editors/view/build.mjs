// Bundles the view. The bundle is committed, so that `cargo install` needs no Node.
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** @param {string} relative */
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const licence = readFileSync(path('../node_modules/d3-force/LICENSE'), 'utf8').trim();

await build({
  entryPoints: [path('src/main.ts')],
  outfile: path('dist/view.js'),
  bundle: true,
  minify: true,
  target: 'es2022',
  banner: { js: `/* Built from editors/view/src. It includes modules of D3:\n\n${licence}\n*/` },
});
