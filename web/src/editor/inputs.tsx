// The controls of a form, each with the server's findings about its value.
import { useId, useState } from "preact/hooks";
import { getAt, isObject, type Json, keysOf } from "../api/pointer";
import { Options } from "../ui/controls";
import { isUploadId, useUpload } from "./files/references";
import type { Changes, Choice, Control } from "./form";
import {
  readList,
  readNumber,
  readQuantity,
  readTimes,
  showList,
  showQuantity,
  showTimes,
  showValue,
} from "./values";

export interface Editing {
  document: Json;
  change: (changes: Changes) => void;
  choose: (control: Choice, option: string) => void;
  mistakes: Map<object | undefined, string[]>;
}

interface InputProps<Kind> extends Editing {
  control: Control & { kind: Kind };
  attributes: { id: string; "aria-invalid": boolean; "aria-describedby": string };
}

const setting = ({ pointer, twins = [] }: Control, value?: Json): Changes =>
  Object.fromEntries([pointer, ...twins].map((at) => [at, value]));

/**
 * Keeps the text as typed until the user leaves, since "1." or "a, " would not survive the trip.
 * Only then is an emptied value removed, which may take its control with it.
 */
function useTyping(
  control: Control,
  change: Editing["change"],
  shown: string,
  read: (typed: string) => Json,
) {
  const [typed, setTyped] = useState<string>();
  const keepsItsPlace = control.required || /\/\d+$/.test(control.pointer);
  return {
    value: typed ?? shown,
    placeholder: control.hint,
    autocomplete: "off",
    spellcheck: false,
    onBlur: () => {
      if (typed?.trim() === "" && !keepsItsPlace) change(setting(control));
      setTyped(undefined);
    },
    onInput: ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }) => {
      setTyped(value);
      change(setting(control, value.trim() && read(value.trim())));
    },
  };
}

const TEXTS = {
  text: { read: String, show: showValue },
  date: { read: String, show: showValue },
  number: { read: readNumber, show: showValue },
  list: { read: readList, show: showList },
  times: { read: readTimes, show: showTimes },
};

function TextInput(props: InputProps<"text" | "number" | "list" | "times" | "date">) {
  const { control, document, change, attributes } = props;
  const { kind, pointer, suggestions } = control;
  const { read, show } = TEXTS[kind];
  const shown = show(getAt(document, pointer));
  const typing = useTyping(control, change, shown, read);
  const list = suggestions && `${attributes.id}-list`;
  const isCalendarDate = kind === "date" && /^(\d+-\d\d-\d\d)?$/.test(shown);
  return (
    <>
      <input {...attributes} {...typing} type={isCalendarDate ? "date" : "text"} list={list} />
      {suggestions && (
        <datalist id={list}>
          <Options options={suggestions} />
        </datalist>
      )}
    </>
  );
}

function QuantityInput({ control, document, change, attributes }: InputProps<"quantity">) {
  const { label, pointer, units, usual, formula } = control;
  const [preferred, prefer] = useState(usual);
  const shown = showQuantity(getAt(document, pointer));
  const [si = ""] = units;

  const unit = shown.unit === undefined ? preferred : shown.unit || si;
  const read = (typed: string, as = preferred) => readQuantity(typed, as === si ? "" : as, formula);
  const typing = useTyping(control, change, shown.amount, read);
  const changeUnit = (to: string) => {
    prefer(to);
    if (shown.amount) change(setting(control, read(shown.amount, to)));
  };
  return (
    <div class="quantity">
      <input {...attributes} {...typing} onFocus={() => prefer(unit)} />
      <select
        aria-label={`Unit of ${label}`}
        value={unit}
        onChange={(event) => changeUnit(event.currentTarget.value)}
      >
        <Options options={[...new Set([...units, unit])]} />
      </select>
    </div>
  );
}

function ChoiceInput({ control, choose, attributes }: InputProps<"choice">) {
  const { value, options } = control;
  const known = Object.entries(options).map(([key, [label]]): [string, string] => [key, label]);
  return (
    <select
      {...attributes}
      value={value}
      onChange={(event) => choose(control, event.currentTarget.value)}
    >
      <Options
        options={Object.hasOwn(options, value) ? known : [...known, [value, "As in the JSON"]]}
      />
    </select>
  );
}

function CheckInput({ control, document, change, attributes }: InputProps<"check">) {
  const { pointer, usual } = control;
  const set = (on: boolean) => change({ [pointer]: on === usual ? undefined : on });
  return (
    <input
      {...attributes}
      type="checkbox"
      checked={!!(getAt(document, pointer) ?? usual)}
      onChange={(event) => set(event.currentTarget.checked)}
    />
  );
}

/** Renames once the user has finished, and not to a name that is empty or taken. */
function KeyInput({ control: { pointer }, document, change, attributes }: InputProps<"key">) {
  const [typed, setTyped] = useState<string>();
  const key = keysOf(pointer).at(-1) ?? "";
  const parent = pointer.slice(0, pointer.lastIndexOf("/"));
  const members = getAt(document, parent);
  const name = typed?.trim() ?? key;
  const isFree = name !== "" && isObject(members) && !Object.hasOwn(members, name);
  const rename = () => {
    setTyped(undefined);
    if (!isFree) return;
    const entries = Object.entries(members).map(([old, value]) => [
      old === key ? name : old,
      value,
    ]);
    change({ [parent]: Object.fromEntries(entries) });
  };
  return (
    <input
      {...attributes}
      aria-invalid={attributes["aria-invalid"] || (name !== key && !isFree)}
      value={typed ?? key}
      autocomplete="off"
      onInput={(event) => setTyped(event.currentTarget.value)}
      onBlur={rename}
      onKeyDown={(event) => event.key === "Enter" && rename()}
    />
  );
}

function FileName({ control, document, attributes }: InputProps<"file">) {
  const reference = showValue(getAt(document, control.pointer));
  const name = useUpload(reference)?.name ?? (isUploadId(reference) ? "" : reference);
  return <input {...attributes} readOnly value={name} placeholder="drop one on this page" />;
}

function Input({ control, ...props }: InputProps<string>) {
  switch (control.kind) {
    case "quantity":
      return <QuantityInput key={control.units[0]} {...props} control={control} />;
    case "choice":
      return <ChoiceInput {...props} control={control} />;
    case "check":
      return <CheckInput {...props} control={control} />;
    case "file":
      return <FileName {...props} control={control} />;
    case "key":
      return <KeyInput {...props} control={control} />;
    default:
      return <TextInput {...props} control={control} />;
  }
}

export const Mistakes = ({ id, texts = [] }: { id?: string; texts?: string[] }) => (
  <div id={id} class="mistake">
    {texts.map((text) => (
      <p key={text}>{text}</p>
    ))}
  </div>
);

export function Field({ control, ...editing }: Editing & { control: Control }) {
  const id = useId();
  const texts = editing.mistakes.get(control);
  const attributes = { id, "aria-invalid": !!texts, "aria-describedby": `${id}-mistake` };
  return (
    <>
      <div class={`field ${control.kind}-field`}>
        <label for={id}>{control.label}</label>
        <Input {...editing} control={control} attributes={attributes} />
      </div>
      <Mistakes id={`${id}-mistake`} texts={texts?.map((text) => `${control.label}: ${text}`)} />
    </>
  );
}
