// Makes the pages of docs/ a module of the dashboard, so that the manual goes wherever it does.
import { readdir, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Marked } from "marked";

const DOCS = resolve("../docs");

/** A heading's anchor, by GitHub's rule, which the pages' links follow. */
const anchorOf = (/** @type {string} */ heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");

/** The dashboard's address for a link on a page. A link to the sources has none. */
function addressOf(/** @type {string} */ href, /** @type {string} */ page) {
  if (href.startsWith("https:")) return href;
  const parts = /^(?:(\w+)\.md)?(?:#(.*))?$/.exec(href);
  if (!parts) return undefined;
  const [, target = page, anchor] = parts;
  return `#/manual/${target}${anchor ? `?at=${anchor}` : ""}`;
}

function render(/** @type {string} */ markdown, /** @type {string} */ page) {
  const marked = new Marked({
    renderer: {
      heading({ tokens, depth, text }) {
        if (depth === 1) return "";
        return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      link({ href, tokens }) {
        const text = this.parser.parseInline(tokens);
        const address = addressOf(href, page);
        return address ? `<a href="${address}">${text}</a>` : text;
      },
    },
  });
  // What may scroll sideways must be able to take the keyboard's focus.
  return marked.parse(markdown, { async: false }).replace(/<(pre|table)>/g, '<$1 tabindex="0">');
}

async function moduleText() {
  const names = (await readdir(DOCS)).filter((name) => name.endsWith(".md"));
  const pages = names.map(async (name) => {
    const markdown = await readFile(join(DOCS, name), "utf8");
    const page = name.replace(/\.md$/, "");
    const title = /^# (.*)/.exec(markdown)?.[1]?.replaceAll("`", "") ?? page;
    return [page, { title, html: render(markdown, page) }];
  });
  const images = (await readdir(join(DOCS, "images"))).map((name) => `images/${name}`);
  return [
    ...images.map((path, index) => `import image${index} from "./${path}";`),
    `export const images = {${images.map((path, index) => `"${path}": image${index}`)}};`,
    `export const pages = ${JSON.stringify(Object.fromEntries(await Promise.all(pages)))};`,
  ].join("\n");
}

/** @type {import("esbuild").Plugin} */
export const manual = {
  name: "manual",
  setup(build) {
    build.onResolve({ filter: /^porebound:manual$/ }, ({ path }) => ({ path, namespace: "docs" }));
    build.onLoad({ filter: /./, namespace: "docs" }, async () => ({
      contents: await moduleText(),
      resolveDir: DOCS,
    }));
  },
};
