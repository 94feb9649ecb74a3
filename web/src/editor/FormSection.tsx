// Draws a section of a form: its rows, the rows within those, and what can be added.
import { BookOpen, Crosshair, Plus, X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { getAt, type Json, keysOf } from "../api/pointer";
import { settingName } from "../api/settings";
import { link } from "../app/router";
import { Button } from "../ui/actions";
import { Card } from "../ui/layout";
import { type Action, type Row, rowsWithin, type Section } from "./form";
import { type Editing, Field, Mistakes } from "./inputs";

export interface FormEditing extends Editing {
  remove: (entry: string) => void;
  /** Waits for a click on the preview. */
  arm?: (key: string) => void;
}

const isBare = ({ controls, parts = [], actions = [], title }: Row) =>
  controls.length + parts.length + actions.length === 0 && !title;

/** An entry of a study's `vary` is named after the setting that it varies. */
function entryName(entry: string, document: Json) {
  const [first, varied = ""] = keysOf(entry);
  return first === "vary"
    ? settingName(varied, getAt(document, "/job"))
    : settingName(entry, document);
}

const Actions = ({ actions = [], change }: { actions?: Action[] } & Pick<Editing, "change">) =>
  actions.map(([label, changes]) => (
    <Button
      key={label}
      icon={/^Add|^Vary/.test(label) ? Plus : undefined}
      onClick={() => change(changes)}
    >
      {label}
    </Button>
  ));

/** Opens by itself for a mistake, or when it is short and holds more than every entry has. */
function More({ row, editing }: { row: Row; editing: FormEditing }) {
  const rows = rowsWithin(row);
  const isUnusual =
    !row.parts?.length &&
    row.controls.some(
      ({ kind, pointer }) =>
        kind !== "choice" && !pointer.endsWith("/radius") && getAt(editing.document, pointer),
    );
  const [isOpen, setOpen] = useState(isUnusual);
  const isWrong = rows.some((one) => [one, ...one.controls].some((it) => editing.mistakes.has(it)));
  useEffect(() => {
    if (isWrong || isUnusual) setOpen(true);
  }, [isWrong, isUnusual]);
  return (
    <details open={isOpen || isWrong} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{row.title}</summary>
      {(isOpen || isWrong) && <FormRow row={{ ...row, title: undefined }} editing={editing} />}
    </details>
  );
}

function FormRow({ row, editing }: { row: Row; editing: FormEditing }) {
  const { title, controls, entry, placing, parts = [], actions = [], more } = row;
  const { document, remove, arm, change } = editing;
  const name = entry ? entryName(entry, document) : title;
  return (
    <div
      class={`form-row ${entry || (title && controls.length > 0) ? "entry" : ""}`}
      {...(name && { role: "group", "aria-label": name })}
    >
      {title && <h3>{title}</h3>}
      {controls.length > 0 && (
        <div class="fields">
          {controls.map((control) => (
            <Field key={control.label} {...editing} control={control} />
          ))}
        </div>
      )}
      {entry && (
        <div class="entry-tools">
          {placing && arm && (
            <Button
              icon={Crosshair}
              label={`Move ${name} on the preview`}
              onClick={() => arm(placing.key)}
            />
          )}
          <Button icon={X} label={`Remove ${name}`} onClick={() => remove(entry)} />
        </div>
      )}
      {parts.map((part, i) => !isBare(part) && <FormRow key={i} row={part} editing={editing} />)}
      {actions.length > 0 && (
        <div class="row additions">
          <Actions actions={actions} change={change} />
        </div>
      )}
      {more && <More row={more} editing={editing} />}
      <Mistakes texts={editing.mistakes.get(row)} />
    </div>
  );
}

interface Props {
  section: Section;
  editing: FormEditing;
  before?: ComponentChildren;
  children?: ComponentChildren;
}

export function FormSection({ section, editing, before, children }: Props) {
  const { title, note, manual, rows } = section;
  const actions = (
    <>
      <Actions actions={section.actions} change={editing.change} />
      {manual && (
        <a
          class="button icon"
          href={link(`manual/${manual[0]}`, { at: manual[1] })}
          aria-label={`The manual on ${title.toLowerCase()}`}
          title="In the manual"
        >
          <BookOpen size={16} aria-hidden />
        </a>
      )}
    </>
  );
  return (
    <Card title={title} note={note} actions={actions}>
      {before}
      {rows.map((row, index) => (
        <FormRow key={index} row={row} editing={editing} />
      ))}
      <Mistakes texts={editing.mistakes.get(section)} />
      {children}
    </Card>
  );
}
