import { useEffect, useId, useState } from "preact/hooks";
import type { Unit } from "./units";

interface SelectProps {
  label: string;
  value: string;
  /** Each is its own label, or [value, label]. */
  options: (string | [string, string])[];
  onChange: (value: string) => void;
}

export const Options = ({ options }: Pick<SelectProps, "options">) => (
  <>
    {options.map((option) => {
      const [value, label] = typeof option === "string" ? [option, option] : option;
      return (
        <option key={value} value={value}>
          {label}
        </option>
      );
    })}
  </>
);

export function Select({ label, value, options, onChange }: SelectProps) {
  const id = useId();
  return (
    <div class="select">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        <Options options={options} />
      </select>
    </div>
  );
}

export function Check(props: { label: string; on: boolean; onChange: (on: boolean) => void }) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.on}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

interface SearchProps {
  label: string;
  value?: string;
  /** Called once typing pauses. */
  onChange: (value: string) => void;
}

export function SearchBox({ label, value = "", onChange }: SearchProps) {
  const [typed, setTyped] = useState(value);
  useEffect(() => setTyped((old) => (old.trim() === value ? old : value)), [value]);
  useEffect(() => {
    if (typed.trim() === value) return;
    const timer = setTimeout(() => onChange(typed.trim()), 200);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      size={label.length + 4}
      value={typed}
      onInput={(event) => setTyped(event.currentTarget.value)}
    />
  );
}

export const UnitSelect = ({ unit }: { unit: Unit }) =>
  unit.choices.length > 1 ? (
    <Select label="Unit" value={unit.choice} options={unit.choices} onChange={unit.choose} />
  ) : null;
