// A form, a preview and a JSON editor over one document, which the server checks as it changes.
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { staticJson } from "../api/client";
import { getAt, type Json } from "../api/pointer";
import { type Schema, schemasAt } from "../api/schema";
import { type Kind, submit } from "../api/submit";
import { useLoad } from "../api/useLoad";
import { navigate } from "../app/router";
import { Card } from "../ui/layout";
import { type Draft, forgetDraft, judge, mistakesOf, useDraft } from "./draft";
import { type FormEditing, FormSection } from "./FormSection";
import { FileDrop, useFileDrop } from "./files/FileDrop";
import { applyChanges, type Changes, placeMistakes, rowsWithin, type Section } from "./form";
import { frameOf, meshKind } from "./frame";
import { JsonEditor } from "./JsonEditor";
import { jobSections } from "./jobForm";
import { Memory } from "./memory";
import { usePreview } from "./preview/loadPreview";
import { DeckWells, ModelFacts } from "./preview/ModelFacts";
import { PreviewCard } from "./preview/PreviewCard";
import { RunBar } from "./RunBar";
import { refit } from "./refit";
import { Subject } from "./sections/subject";
import { usesDeckWells } from "./sections/wells";
import { studySections } from "./studyForm";

/** How these sections edit the part of the draft at `prefix`. */
function useEditing(draft: Draft, prefix: string, sections: Section[]): FormEditing {
  const [memory] = useState(() => new Memory());
  const document = getAt(draft.document, prefix) ?? {};
  const change = (changes: Changes) => draft.change(changes, prefix);
  return {
    document,
    change,
    mistakes: placeMistakes(sections, draft.mistakes, prefix),
    remove(entry) {
      memory.forget(entry.slice(0, entry.lastIndexOf("/")));
      change({ [entry]: undefined });
    },
    choose(control, option) {
      const chosen = applyChanges(document, memory.choose(control, option, document));
      const isDescribed = !!control.keeps && !["file", "deck"].includes(meshKind(chosen));
      change({ "": isDescribed ? applyChanges(chosen, refit(chosen, frameOf(chosen))) : chosen });
    },
  };
}

function StudyFields({ draft }: { draft: Draft }) {
  const sections = studySections(draft.document);
  const editing = useEditing(draft, "", sections);
  return sections.map((section) => <FormSection key={section.title} {...{ section, editing }} />);
}

function Source({ kind, draft }: { kind: Kind; draft: Draft }) {
  const { data: [job, study] = [] } = useLoad(
    () => Promise.all(["job", "study"].map((name) => staticJson<Schema>(`schemas/${name}.json`))),
    [],
  );
  const schemas = (keys: string[]) => {
    if (!job || !study) return [];
    if (kind === "job") return schemasAt(job, keys);
    return keys[0] === "job" ? schemasAt(job, keys.slice(1)) : schemasAt(study, keys);
  };
  const note = "The same document as the form. Ctrl+Space lists the keys that fit.";
  return (
    <Card title="As JSON" note={note}>
      <JsonEditor
        text={draft.text}
        onChange={draft.setText}
        mistakes={draft.mistakes}
        schemasAt={schemas}
      />
    </Card>
  );
}

/** Submits the draft, or else leads to its first mistake. Ctrl+Enter does so from anywhere. */
function useRun(kind: Kind, draft: Draft) {
  const editor = useRef<HTMLDivElement>(null);
  const [refusals, setRefusals] = useState(0);
  useLayoutEffect(() => {
    if (refusals === 0) return;
    const find = (selector: string) => editor.current?.querySelector<HTMLElement>(selector);
    const field = find('[aria-invalid="true"]');
    field?.focus({ preventScroll: true });
    const shown = field ?? find(".mistake:not(:empty)") ?? find(".json-editor");
    shown?.scrollIntoView({ block: "center" });
  }, [refusals]);

  useEffect(() => {
    const press = (event: KeyboardEvent) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      event.stopPropagation();
      // Leaving a field may change the draft, so the click waits for that.
      const button = editor.current?.querySelector<HTMLElement>(".run-bar > .primary");
      button?.focus();
      setTimeout(() => button?.click());
    };
    addEventListener("keydown", press, true);
    return () => removeEventListener("keydown", press, true);
  }, []);

  async function run() {
    const { text } = draft;
    let verdict = await judge(text);
    try {
      if (verdict.mistakes.length === 0) {
        navigate(await submit(kind, text));
        return forgetDraft();
      }
    } catch (error) {
      verdict = { text, mistakes: mistakesOf(error) };
    }
    draft.setVerdict(verdict);
    setRefusals(refusals + 1);
  }
  return { editor, run };
}

export function Editor({ kind, start }: { kind: Kind; start: Json }) {
  const draft = useDraft(start);
  const prefix = kind === "study" ? "/job" : "";
  const job = getAt(draft.document, prefix) ?? {};
  const { preview, ...loading } = usePreview(job);
  const subject = useMemo(() => new Subject(job, preview), [job, preview]);
  const [leading, following] = useMemo(() => jobSections(subject), [subject]);
  const sections = [...leading, ...following];

  const [armed, arm] = useState<string>();
  const editing = { ...useEditing(draft, prefix, sections), arm };
  const drop = useFileDrop(draft, prefix);
  const { editor, run } = useRun(kind, draft);

  const rows = sections.flatMap((section) => section.rows.flatMap(rowsWithin));
  const placings = rows.flatMap(({ placing }) => placing ?? []);
  const files = (
    <>
      <FileDrop drop={drop} />
      <ModelFacts subject={subject} />
    </>
  );
  const draw = (section: Section) => {
    const isMesh = section.pointers.includes("/mesh");
    const hasDeckWells = section.pointers.includes("/wells") && usesDeckWells(subject);
    return (
      <FormSection key={section.pointers[0]} {...{ section, editing }} before={isMesh && files}>
        {hasDeckWells && preview && <DeckWells preview={preview} />}
      </FormSection>
    );
  };

  const disabled = !!draft.syntaxError || drop.isBusy;
  return (
    <div ref={editor} class="editor">
      <fieldset class="stack" aria-label="The model" disabled={disabled}>
        {kind === "study" && <StudyFields draft={draft} />}
        {leading.map(draw)}
      </fieldset>
      <PreviewCard {...{ subject, placings, armed, arm, ...loading }} change={editing.change} />
      <div class="stack">
        <fieldset class="stack" aria-label="Settings" disabled={disabled}>
          {following.map(draw)}
        </fieldset>
        <Source kind={kind} draft={draft} />
      </div>
      <RunBar kind={kind} draft={draft} isReading={!!drop.isBusy} run={run} />
    </div>
  );
}
