// Bundles the script and styles that libs/report/html.ts puts into every report.
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['apps/web/report/main.tsx', 'apps/web/styles/report.css'],
  entryNames: 'page.bundle',
  outdir: 'dist/apps/web',
  tsconfig: 'apps/web/tsconfig.json',
  bundle: true,
  minify: true,
  format: 'iife',
  target: ['chrome110', 'firefox125', 'safari16'],
  define: { 'process.env.NODE_ENV': '"production"' },
  legalComments: 'none',
  metafile: true,
  write: false,
});

/** A report is passed around by itself, so it carries the licences of the packages in it. */
async function licences() {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const packagesByText = new Map();
  for (const folder of [...new Set(folders)].sort((a, b) => a.localeCompare(b))) {
    const file = (await readdir(join(root, folder))).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file, so it cannot be bundled into the report.`);
    const text = (await readFile(join(root, folder, file), 'utf8')).replaceAll('\r', '').trim();
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  const notices = [...packagesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`);
  return `/*!\n${notices.join('\n\n---\n\n').replaceAll('*/', '* /')}\n*/\n`;
}

for (const { path, text } of outputFiles) {
  const content = path.endsWith('.js') ? text + (await licences()) : text;
  if (/<\/script|<\/style|<!--/i.test(content)) throw new Error(`${path} has markup that would break it when inlined.`);
  await mkdir(dirname(path), { recursive: true });
  // Renamed into place, so that a report being written meanwhile never reads half a bundle.
  await writeFile(`${path}.${process.pid}`, content);
  await rename(`${path}.${process.pid}`, path);
}
