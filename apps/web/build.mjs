// Bundles the script and styles that libs/report/html.ts puts into every report, and those of the web app.
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));

const BUNDLES = {
  'page.bundle': ['apps/web/report/main.tsx', 'apps/web/styles/report.css'],
  app: ['apps/web/app/main.tsx', 'apps/web/styles/app.css'],
};
const OPTIONS = {
  absWorkingDir: root,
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
};

async function licenceOf(folder) {
  const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
  if (file) return (await readFile(join(folder, file), 'utf8')).replaceAll('\r', '').trim();
  const { license } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
  if (license === 'Unlicense') return 'In the public domain, under the Unlicense.';
  throw new Error(`${folder} has no licence file, so it cannot be bundled.`);
}

/** A report is passed around by itself, so it carries the licences of the packages in it. */
async function licences(metafile) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const packagesByText = new Map();
  for (const folder of [...new Set(folders)].sort((a, b) => a.localeCompare(b))) {
    const text = await licenceOf(join(root, folder));
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  const notices = [...packagesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`);
  return `/*!\n${notices.join('\n\n---\n\n').replaceAll('*/', '* /')}\n*/\n`;
}

for (const [entryNames, entryPoints] of Object.entries(BUNDLES)) {
  const { outputFiles, metafile } = await build({ ...OPTIONS, entryNames, entryPoints });
  for (const { path, text } of outputFiles) {
    const content = path.endsWith('.js') ? text + (await licences(metafile)) : text;
    if (/<\/script|<\/style|<!--/i.test(content))
      throw new Error(`${path} has markup that would break it when inlined.`);
    await mkdir(dirname(path), { recursive: true });
    // Renamed into place, so that a report being written meanwhile never reads half a bundle.
    await writeFile(`${path}.${process.pid}`, content);
    await rename(`${path}.${process.pid}`, path);
  }
}
