import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { setQuery, useRoute } from "../app/router";
import { Button } from "./actions";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  /** "number" aligns right; "minor" is hidden in a narrow window. */
  kind?: string;
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  rowKey?: (row: Row) => string;
}

export function Table<Row>({ label, columns, rows, rowKey }: TableProps<Row>) {
  return (
    <div class="table" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ title, kind }, column) => (
              <th key={column} scope="col" class={kind}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={rowKey?.(row) ?? index}>
              {columns.map(({ kind, cell }, column) => (
                <td key={column} class={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Pages through a list by the server's cursor, which the address keeps. */
export function Pager({ next }: { next: string | null }) {
  const { cursor } = useRoute().query;
  const [before, setBefore] = useState<Record<string, string | undefined>>({});
  if (!cursor && !next) return null;
  const older = () => {
    setBefore({ ...before, [String(next)]: cursor });
    setQuery({ cursor: next ?? undefined });
    scrollTo(0, 0);
  };
  const newer = () => setQuery({ cursor: cursor && before[cursor] });
  return (
    <div class="row end">
      <Button icon={ChevronLeft} disabled={!cursor} onClick={newer}>
        Newer
      </Button>
      <Button icon={ChevronRight} disabled={!next} onClick={older}>
        Older
      </Button>
    </div>
  );
}
