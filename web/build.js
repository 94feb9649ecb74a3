// Bundles the dashboard: node build.js FOLDER. Each asset's name holds its hash, so browsers may
// keep it for ever, and the editor and the 3D viewer load only where they are used.
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";
import { manual } from "./manual.js";

/** The licences of the bundled packages, which ask to travel with their code. */
async function licences(/** @type {string[]} */ inputs) {
  const folders = inputs.flatMap(
    (path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map(async (folder) => {
    const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
    const text = file ? await readFile(join(folder, file), "utf8") : "See the package.\n";
    return `== ${folder.replace("node_modules/", "")}\n\n${text}`;
  });
  return (await Promise.all(notices)).join("\n");
}

if (!process.argv[2]) throw new Error("Usage: node build.js FOLDER");
const folder = resolve(process.argv[2]);
await rm(join(folder, "assets"), { recursive: true, force: true });
await mkdir(folder, { recursive: true });

const { metafile } = await build({
  entryPoints: ["src/main.tsx", "src/styles/style.css", "src/icon.svg"],
  outdir: join(folder, "assets"),
  entryNames: "[name]-[hash]",
  loader: { ".woff2": "file", ".png": "file", ".svg": "copy" },
  plugins: [manual],
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: ["chrome111", "firefox115", "safari16.4"],
  legalComments: "none",
  logLevel: "warning",
});

const assets = Object.keys(metafile.outputs).map((path) => basename(path));
const page = (await readFile("src/index.html", "utf8")).replace(
  /assets\/(\w+)\.(\w+)/g,
  (_, name, type) => `assets/${assets.find((a) => a.startsWith(`${name}-`) && a.endsWith(type))}`,
);
await writeFile(join(folder, "licences.txt"), await licences(Object.keys(metafile.inputs)));
await writeFile(join(folder, "index.html"), page);
