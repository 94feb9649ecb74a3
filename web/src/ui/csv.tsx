// Tables as CSV files that a spreadsheet opens as they were meant.
import { Download } from "lucide-preact";
import { Button, saveFile } from "./actions";

export type CsvCell = string | number | null | undefined;

/** Excel reads accents only after a byte-order mark. */
const BYTE_ORDER_MARK = "\uFEFF";
const DIGITS = 12;

/** Text that starts with one of = + - @ is taken for a formula, unless an apostrophe comes first.
 * Where lists are separated by semicolons or tabs, a cell also starts after those. */
const FORMULA_START = /(^|[;\t\r\n])([\s"]*)(?=[=+\-@])/g;

function cellText(cell: CsvCell) {
  if (typeof cell === "number")
    return Number.isFinite(cell) ? String(Number(cell.toPrecision(DIGITS))) : "";
  const text = (cell ?? "").replace(FORMULA_START, "$1$2'");
  return /[,;"\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const csvText = (rows: CsvCell[][]) =>
  BYTE_ORDER_MARK + rows.map((row) => `${row.map(cellText).join(",")}\r\n`).join("");

/** `table` gives the titles, and then the rows. */
export function CsvButton({ name, table }: { name: string; table: () => CsvCell[][] }) {
  const save = () => saveFile(`${name}.csv`, new Blob([csvText(table())], { type: "text/csv" }));
  return (
    <Button icon={Download} onClick={save}>
      CSV
    </Button>
  );
}
