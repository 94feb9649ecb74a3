// What the tests of the editor share.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { button, card, expect, saved } from "./fixtures";

export const EXAMPLES = join(__dirname, "../../api/examples");

export const field = (within: Page | Locator, name: string) =>
  within.getByLabel(name, { exact: true }).and(within.locator("input, select"));

export const entry = (page: Page, name: string) => page.getByRole("group", { name, exact: true });

export const verdict = (page: Page) => page.locator(".run-bar").getByRole("status");

export const expectReady = (page: Page) => expect(verdict(page)).toContainText("Ready to run");

export const example = (path: string) => readFile(join(EXAMPLES, path), "utf8");

/** Drops files, by name and text, on the page. */
export async function drop(page: Page, files: Record<string, string>) {
  const dataTransfer = await page.evaluateHandle((texts) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.locator(".drop").dispatchEvent("drop", { dataTransfer });
}

/** Writes files, by path and text, into a folder, and drags that onto the page. */
export async function dropFolder(page: Page, folder: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), text);
  }
  await expect(page.locator(".drop")).toBeVisible();
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", { type, x: 600, y: 300, data });
}

/** A VTU file of two squares of 10 m in a row, with these cell arrays. */
export function twoSquares(arrays: Record<string, string>) {
  const array = ([name, values]: [string, string]) =>
    `<DataArray type="Float64" Name="${name}" format="ascii">${values}</DataArray>`;
  return `<VTKFile type="UnstructuredGrid"><UnstructuredGrid>
<Piece NumberOfPoints="6" NumberOfCells="2">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">
0 0 0 10 0 0 20 0 0 0 10 0 10 10 0 20 10 0</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">0 1 4 3 1 2 5 4</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">4 8</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">9 9</DataArray></Cells>
<CellData>${Object.entries(arrays).map(array).join("")}</CellData>
</Piece></UnstructuredGrid></VTKFile>`;
}

/** Presses a button that places something, and clicks at these shares of the preview. */
export async function place(page: Page, tool: string, across: number, down: number) {
  await button(page, tool).click();
  const picture = card(page, "Preview").locator("canvas, .plan > svg");
  const { width = 0, height = 0 } = (await picture.boundingBox()) ?? {};
  await picture.click({ position: { x: across * width, y: down * height } });
}

export const download = (page: Page, name: string) => saved(page, button(page, name));

export const savedJob = async (page: Page) =>
  JSON.parse(String(await download(page, "Save as a file")));
