import {
  Box,
  ChartLine,
  CircleDot,
  Crosshair,
  Droplets,
  Grid3x3,
  Layers,
  Pencil,
  Play,
  Route,
  Shapes,
  Timer,
  Waves,
} from "lucide-preact";
import { getAt, isObject, type Json } from "../api/pointer";
import { type Kind, SECTION, submit } from "../api/submit";
import { useLoad } from "../api/useLoad";
import { link, navigate } from "../app/router";
import { Button } from "../ui/actions";
import { Await } from "../ui/states";
import { adoptExample, type Example, listExamples } from "./examples";

const FIRST = "circular-reservoir.json";

/** What an example shows. The first that applies gives its icon. */
const TRAITS = [
  { label: "Sweep", Icon: ChartLine, at: ["/vary", "/runs"] },
  { label: "Eclipse deck", Icon: Layers, at: ["/deck"] },
  { label: "In time", Icon: Timer, at: ["/time"] },
  { label: "Tracing", Icon: Route, at: ["/flow_diagnostics", "/particles"] },
  { label: "Groundwater", Icon: Droplets, at: ["/conductivity"] },
  { label: "3D", Icon: Box, at: ["/mesh/size/2", "/mesh/outline/box", "/mesh/outline/cylinder"] },
  { label: "Error estimate", Icon: Crosshair, at: ["/accuracy"] },
  { label: "Shape", Icon: Shapes, at: ["/mesh/outline"] },
  { label: "Wells", Icon: CircleDot, at: ["/wells"] },
  { label: "Gravity", Icon: Layers, at: ["/gravity"] },
  { label: "Mesh file", Icon: Waves, at: ["/mesh/file"] },
  { label: "Box mesh", Icon: Grid3x3, at: ["/mesh/size"] },
];

function ExampleCard({ example }: { example: Example }) {
  const { kind, name, path } = example;
  const document = example.document as Json;
  const job = isObject(document) ? (document.job ?? document) : document;
  const traits = TRAITS.filter(({ at }) => at.some((p) => getAt(job, p) ?? getAt(document, p)));
  const Icon = traits[0]?.Icon ?? Grid3x3;
  const run = async () => navigate(await submit(kind, JSON.stringify(await adoptExample(example))));
  return (
    <article class="card example" aria-label={name}>
      <div class="row">
        <Icon class="emblem" size={40} aria-hidden />
        <div>
          <h3>{name}</h3>
          <small>{traits.map(({ label }) => label).join(" · ")}</small>
        </div>
      </div>
      <p class="muted">{String(getAt(document, "/description") ?? "")}</p>
      <div class="row">
        <Button icon={Play} kind={path === FIRST ? "primary" : undefined} onClick={run}>
          Run
        </Button>
        <a class="button" href={link(`${SECTION[kind]}/new`, { example: path })}>
          <Pencil size={16} aria-hidden /> Edit
        </a>
      </div>
    </article>
  );
}

/** The reservoir that best shows the bounds comes first, and examples in folders last. */
const rank = ({ path }: Example) => (path === FIRST ? 0 : path.split("/").length);

export function Gallery({ kind }: { kind: Kind }) {
  const examples = useLoad(listExamples, []);
  return (
    <Await value={examples}>
      {(all) => (
        <div class="gallery">
          {all
            .filter((example) => example.kind === kind)
            .sort((a, b) => rank(a) - rank(b))
            .map((example) => (
              <ExampleCard key={example.path} example={example} />
            ))}
        </div>
      )}
    </Await>
  );
}
