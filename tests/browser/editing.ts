// What the tests of the editor share.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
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
