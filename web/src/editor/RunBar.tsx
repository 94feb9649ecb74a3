// Whether the draft can run, and the button that runs it. It stays at the foot of the window.
import {
  CircleAlert,
  CircleCheck,
  Download,
  FolderArchive,
  LoaderCircle,
  Play,
  TriangleAlert,
  Undo2,
} from "lucide-preact";
import { getAt } from "../api/pointer";
import { settingName } from "../api/settings";
import type { Kind } from "../api/submit";
import { Button, saveFile } from "../ui/actions";
import { bytes, count, plural } from "../ui/format";
import type { Draft } from "./draft";
import { uploadIds, withFiles, withPaths } from "./files/references";
import { meshKind } from "./frame";

const ICONS = { good: CircleCheck, info: LoaderCircle, warn: TriangleAlert, bad: CircleAlert };

const NOT_ALL_CHECKED = "No mistakes so far";

/** Warnings after which "Ready to run" would promise too much. */
const RESERVATIONS: Record<string, string> = {
  pool_too_small: "No pool can run this",
  checked_later: NOT_ALL_CHECKED,
};

interface Readiness {
  tone: keyof typeof ICONS;
  title: string;
  note?: string;
  lines?: string[];
}

function describeMistakes({ mistakes, document }: Draft) {
  const job = getAt(document, "/job");
  return mistakes.map(({ pointer, detail }) => {
    const inJob = job ? pointer.replace(/^\/job(?=\/|$)/, "") : pointer;
    return inJob ? `${settingName(inJob, job ?? document)}: ${detail}` : detail;
  });
}

const selectsOnShape = ({ document, text }: Draft) =>
  meshKind(getAt(document, "/job") ?? document) === "shape" && /"where"\s*:/.test(text);

function readinessOf(draft: Draft, isReading: boolean): Readiness {
  const { syntaxError, verdict, isJudged, mistakes } = draft;
  if (isReading) return { tone: "info", title: "Reading the files…" };
  if (syntaxError)
    return { tone: "bad", title: "This is not JSON yet, so the form waits", lines: [syntaxError] };
  if (mistakes.length > 0)
    return {
      tone: "bad",
      title: `${plural(mistakes.length, "thing")} to fix`,
      lines: describeMistakes(draft),
    };
  if (!isJudged) return { tone: "info", title: "Checking…" };

  const { estimate, runs, warnings = [] } = verdict?.validation ?? {};
  const size =
    estimate?.cells &&
    `About ${count(estimate.cells)} cells and ${bytes(estimate.memory)} of memory.`;
  const note = [runs && `${plural(runs, "run")}.`, size].filter(Boolean).join(" ");
  if (warnings.length === 0 && selectsOnShape(draft)) {
    const caveat = "What a “where” selects on a shape shows when it is meshed.";
    return { tone: "good", title: NOT_ALL_CHECKED, note: `${note} ${caveat}` };
  }
  if (warnings.length === 0) return { tone: "good", title: "Ready to run", note };

  const reservation = warnings.map(({ code }) => RESERVATIONS[code]).find(Boolean);
  const title = reservation ?? `Ready to run, with ${plural(warnings.length, "warning")}`;
  return { tone: "warn", title, note, lines: warnings.map(({ message }) => message) };
}

function Verdict({ tone, title, note, lines = [] }: Readiness) {
  const Icon = ICONS[tone];
  const headline = (
    <>
      <strong>{title}</strong> <span class="muted">{lines[0] ?? note}</span>
    </>
  );
  return (
    <output class={`verdict ${tone}`}>
      <Icon size={20} aria-hidden />
      {lines.length === 0 ? (
        <p>{headline}</p>
      ) : (
        <details>
          <summary>{headline}</summary>
          <ul class="card" tabIndex={0}>
            {[...new Set(lines), ...(note ? [note] : [])].map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
        </details>
      )}
    </output>
  );
}

interface Props {
  kind: Kind;
  draft: Draft;
  isReading: boolean;
  run: () => Promise<void>;
}

export function RunBar({ kind, draft, isReading, run }: Props) {
  const { document, text, syntaxError, revert } = draft;
  const name = `${kind}.json`;
  const hasFiles = !syntaxError && uploadIds(document).length > 0;
  const save = async () =>
    saveFile(name, hasFiles ? await withPaths(document) : new Blob([`${text}\n`]));
  const pack = async () => saveFile(`${kind}.zip`, await withFiles(document, name));
  return (
    <div class="run-bar">
      <Verdict {...readinessOf(draft, isReading)} />
      <div class="row">
        {revert && <Button icon={Undo2} label="Undo all changes" onClick={revert} />}
        <Button icon={Download} label="Save as a file" onClick={save} />
        {hasFiles && <Button icon={FolderArchive} label="Save with its files" onClick={pack} />}
      </div>
      <Button icon={Play} kind="primary" disabled={!!syntaxError || isReading} onClick={run}>
        Run the {kind}
      </Button>
    </div>
  );
}
