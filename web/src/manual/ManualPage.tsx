// The manual, as it was when this dashboard was built.
import { images, pages } from "porebound:manual";
import { SearchX } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { link, useRoute } from "../app/router";
import { Page } from "../ui/layout";
import { Empty } from "../ui/states";

/** The pages in the order of reading. Any other comes last. */
const PARTS: Record<string, string[]> = {
  "Getting started": ["tutorial", "choosing", "groundwater", "decks", "dashboard"],
  "Describing a model": ["job", "conditions", "wells", "units", "meshes", "grids", "properties"],
  "Reading the answer": ["result", "accuracy", "tracing", "studies", "method", "verification"],
  "Running it": ["commands", "python", "rest", "install", "cluster", "operations", "performance"],
};

function Contents() {
  const placed = Object.values(PARTS).flat();
  const others = Object.keys(pages).filter((name) => !placed.includes(name));
  return (
    <div class="gallery">
      {Object.entries({ ...PARTS, More: others }).map(([part, names]) => (
        <nav key={part} class="card stack contents" aria-label={part}>
          <h2>{part}</h2>
          {names.map(
            (name) =>
              pages[name] && (
                <a key={name} href={link(`manual/${name}`)}>
                  {pages[name].title}
                </a>
              ),
          )}
        </nav>
      ))}
    </div>
  );
}

const withImages = (html: string) =>
  html.replace(/src="(images\/[^"]+)"/g, (_, path) => `src="assets/${images[path]?.slice(2)}"`);

export function ManualPage({ name }: { name?: string }) {
  const { at } = useRoute().query;
  useEffect(() => {
    if (at) document.getElementById(at)?.scrollIntoView();
  }, [name, at]);

  if (!name)
    return (
      <Page title="Manual">
        <Contents />
      </Page>
    );
  const page = Object.hasOwn(pages, name) ? pages[name] : undefined;
  return (
    <Page parent="manual" title={page?.title ?? "Manual"}>
      {page ? (
        // biome-ignore lint/security/noDangerouslySetInnerHtml: the project's own pages.
        <article class="card manual" dangerouslySetInnerHTML={{ __html: withImages(page.html) }} />
      ) : (
        <Empty icon={SearchX} title="The manual has no such page" />
      )}
    </Page>
  );
}
