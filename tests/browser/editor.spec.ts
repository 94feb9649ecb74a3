// Writing a job and a study.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { EXAMPLES, verdict } from "./editing";
import {
  button,
  card,
  expect,
  expectAccessible,
  expectShare,
  LINEAR,
  link,
  stateOf,
  test,
} from "./fixtures";

const DISC = join(__dirname, "../cases/meshes/disc-1.msh");

const json = (page: Page) => page.getByRole("textbox", { name: "JSON" });
const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });

test("a dropped mesh is drawn with its groups, and solved", async ({ page, user, open }) => {
  await open("jobs/new");
  await page.getByText("Start with your own model").click();
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "my disc.msh"));
      return transfer;
    },
    await readFile(DISC, "utf8"),
  );
  await card(page, "Mesh").dispatchEvent("drop", { dataTransfer });
  await expect(card(page, "Mesh")).toContainText("2D, 2,458 cells");
  await expect(page.locator(".legend")).toContainText("borehole (boundary)");
  await expectShare(page.locator(".pane canvas"), [78, 121, 167]).toBeGreaterThan(0.002);

  const sides = field(page, "On");
  await expect(sides.first()).toHaveAccessibleDescription(/xmin.*(outer|borehole)/);
  await expectAccessible(page);
  await sides.first().fill("borehole");
  await sides.last().fill("outer");
  await button(page, "Run the job").click();
  await expect(stateOf(page)).toHaveText("Succeeded");
  const { jobs } = await user.call("jobs");
  expect(jobs.map((job: { summary: { cells: number } }) => job.summary.cells)).toEqual([2458]);
});

test("the form and the JSON stay in step, and a mistake shows at its field", async ({
  page,
  user,
  open,
}) => {
  await open("jobs/new?blank=1");
  const viscosity = field(page, "Viscosity");
  await viscosity.fill("");
  await viscosity.pressSequentially("2.5e-1");
  await expect(json(page)).toContainText('"viscosity": "2.5e-1 cP"');
  await field(page, "Permeability").last().fill("100 + x");
  await expect(json(page)).toContainText('{"formula": "100 + x", "unit": "mD"}');

  await json(page).fill(
    JSON.stringify({ ...LINEAR, fluid: { viscosity: "-7 cP" }, exact: { pressure: 1 } }),
  );
  await expect(viscosity).toHaveValue("-7");
  await button(page, "Run the job").click();
  await expect(viscosity).toBeFocused();
  await expect(viscosity).toHaveAccessibleDescription(/greater than 0/);
  await expect(page.locator(".cm-lintRange-error")).toHaveText('"-7 cP"');
  expect((await user.call("jobs")).jobs).toEqual([]);

  await page.getByLabel("Bounds on the pressure").selectOption("My own");
  await field(page, "Lower bound").fill("");
  await field(page, "Lower bound").pressSequentially("0.5");
  await expect(json(page)).toContainText('{"lower": "0.5 bar"}');
  await field(page, "Lower bound").fill("");
  await viscosity.fill("7");
  await expect(page.getByText("Ready to run")).toBeVisible();
  await page.reload();
  await expect(json(page)).toContainText(/"7 cP".*"exact"/);

  await json(page).fill('{"fluid": {');
  await expect(viscosity).toBeDisabled();
  await json(page).pressSequentially('"visc');
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText(['"viscosity"']);
});

test("a broken job file changes nothing, and one in UTF-16 asks for its mesh", async ({
  page,
  open,
}) => {
  await open("jobs/new?blank=1");
  const files = page.locator("input[type=file]");
  await files.setInputFiles({ name: "job.json", mimeType: "", buffer: Buffer.from("{,") });
  await expect(page.getByRole("alert")).toContainText("job.json is not JSON");
  await expect(field(page, "Size in x")).toHaveValue("100");

  const job = `\uFEFF${JSON.stringify({ ...LINEAR, name: "Größe", mesh: { file: "meshes/disc-1.msh" } })}`;
  await files.setInputFiles({
    name: "job.json",
    mimeType: "",
    buffer: Buffer.from(job, "utf16le"),
  });
  await expect(field(page, "Name")).toHaveValue("Größe");
  await expect(card(page, "Mesh")).toContainText("Drop meshes/disc-1.msh on this page.");
  await files.setInputFiles(DISC);
  await expect(card(page, "Mesh")).toContainText("2,458 cells");
});

test("a job may have comments and trailing commas, dropped or typed", async ({ page, open }) => {
  const withComments = (name: string) =>
    `// A "note\n${JSON.stringify({ ...LINEAR, name }).replace(/}$/, ", /* ] */ }")} # end`;
  await open("jobs/new?blank=1");
  await page.locator("input[type=file]").setInputFiles({
    name: "job.json",
    mimeType: "",
    buffer: Buffer.from(withComments("a//b,]")),
  });
  await expect(field(page, "Name")).toHaveValue("a//b,]");

  await json(page).fill(withComments("typed"));
  await expect(field(page, "Name")).toHaveValue("typed");
  await expect(page.getByText("Ready to run")).toBeVisible();
  await expect(page.locator(".cm-lintRange, .cm-lintPoint")).toHaveCount(0);
});

test("a job is dropped with its deck and includes, and shows its well", async ({ page, open }) => {
  const grids = (await readdir(join(EXAMPLES, "grids"))).map((name) =>
    join(EXAMPLES, "grids", name),
  );
  await open("jobs/new?blank=1");
  await page
    .locator("input[type=file]")
    .setInputFiles([join(EXAMPLES, "eclipse-anticline.json"), ...grids]);
  await expect(page.locator(".legend")).toContainText("zmax (boundary)");
  await button(page, "Run the job").click();
  await expect(card(page, "Flows")).toContainText("Well crest");
  const pane = page.locator(".pane canvas").last();
  await expectShare(pane, [17, 17, 17], 4).toBeGreaterThan(0);
  await link(page, "Open all fields").click();
  await page.getByLabel("Wells and probes").uncheck();
  await expectShare(pane, [17, 17, 17], 4).toBe(0);
});

test("a study is made from a job, and gives its table and plots", async ({ page, user, open }) => {
  const pressure = { formula: "1e5 * exp(x/100) * sin(y/100)" };
  const id = await user.submit({
    ...LINEAR,
    boundaries: [{ pressure }],
    bounds: "none",
    exact: { pressure },
  });
  await open(`jobs/${id}`);
  await button(page, "Start a study").click();
  await button(page, "Vary a setting").click();
  await field(page, "Setting").last().selectOption("Mesh cells");
  await field(page, "Values").last().fill("[8, 4], [0, 8]");
  await expect(field(page, "Values").last()).toHaveAttribute("aria-invalid", "true");
  await field(page, "Values").last().fill("[8, 4], [16, 8]");
  await expect(verdict(page)).toContainText("4 runs");
  await button(page, "Run the study").click();

  await expect(page).toHaveURL(/#\/studies\/(?!new)/);
  await expect(stateOf(page)).toHaveText("Succeeded");
  await expect(card(page, "Runs").locator("tbody tr")).toHaveCount(4);
  const convergence = card(page, "Convergence of the pressure");
  await expect(convergence).toContainText(/rt0: rate (1|0\.9).*vms: rate (2|1\.[89])/);
  await expectShare(convergence.locator("canvas"), [232, 89, 12]).toBeGreaterThan(0.001);
  await expect(card(page, "Static scaling")).toBeVisible();
  await field(page, "Plot").selectOption("Unknowns");
  await expect(page.getByRole("figure", { name: "Unknowns against Mesh cells" })).toBeVisible();
  await expectAccessible(page);

  const download = page.waitForEvent("download");
  await button(page, "CSV").click();
  expect((await readFile(await (await download).path(), "utf8")).trim().split("\n")).toHaveLength(
    5,
  );
  await link(page, "Run 3").click();
  await page.getByText("Iterations, timings and details").click();
  await expect(card(page, "Details")).toContainText("VMS");
});
