// Builds the extension and packs it with a server into a .vsix for one platform.
// Usage: npm run package -- [--server BINARY] [--target linux-x64] [--out pipta.vsix]

import { createVSIX } from '@vscode/vsce';
import { build, type Metafile } from 'esbuild';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { parseArgs } from 'node:util';

const GRAPHVIZ = `Graphviz and Expat

@viz-js/viz contains Graphviz in object form, under the Eclipse Public License, and Expat, under the MIT licence.
Their source and licences are at https://graphviz.org and https://libexpat.github.io.`;

/** The licence of each package that has code in the bundles. */
function notices(metafiles: Metafile[]): string {
  const inputs = metafiles.flatMap((metafile) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const entries = [...folders].sort().map((folder) => {
    const manifest = fs.readFileSync(path.join(folder, 'package.json'), 'utf8');
    const { name, version, license } = JSON.parse(manifest) as { name: string; version: string; license: string };
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(path.join(folder, file), 'utf8') : ''}`;
  });
  return [...entries, GRAPHVIZ].join(`\n${'-'.repeat(80)}\n`);
}

async function main(): Promise<void> {
  const executable = (platform: string) => (platform.startsWith('win32') ? 'pipta.exe' : 'pipta');
  const { values } = parseArgs({
    options: { server: { type: 'string' }, target: { type: 'string' }, out: { type: 'string' } },
  });
  const { target = `${process.platform}-${process.arch}`, out = 'pipta.vsix' } = values;
  const server = values.server ?? path.join('../../target/release', executable(target));
  if (!fs.existsSync(server))
    throw new Error(`There is no server at ${server}. Run "cargo build --release", or give --server.`);

  for (const folder of ['dist', 'bin']) fs.rmSync(folder, { recursive: true, force: true });
  const common = { bundle: true, minify: true, metafile: true, target: 'es2022' } as const;
  const bundles = await Promise.all([
    build({
      ...common,
      entryPoints: ['src/host/extension.ts'],
      outfile: 'dist/extension.js',
      platform: 'node',
      external: ['vscode'],
    }),
    build({ ...common, entryPoints: ['src/panel/main.tsx'], outfile: 'dist/panel.js' }),
  ]);
  fs.writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices(bundles.map(({ metafile }) => metafile)));
  for (const example of fs.readdirSync('../../examples').filter((name) => name.endsWith('.pipta'))) {
    fs.cpSync(path.join('../../examples', example), path.join('dist/examples', example));
  }
  fs.cpSync('../../LICENSE', 'LICENSE');
  const binary = path.join('bin', executable(target));
  fs.cpSync(server, binary, { dereference: true });
  fs.chmodSync(binary, 0o755);

  // The README's pictures need an address on the web. A release has its repository's; other builds leave the links be.
  const images = process.env.PIPTA_README_BASE;
  await createVSIX({
    packagePath: out,
    target,
    dependencies: false,
    allowMissingRepository: true,
    ...(images ? { baseContentUrl: images, baseImagesUrl: images } : { rewriteRelativeLinks: false }),
  });
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
