// The summary of a result, the comparison of two, and the plots of a study.
import type { Page } from "@playwright/test";
import {
  button,
  card,
  expect,
  expectAccessible,
  expectShare,
  LINEAR,
  link,
  numbersIn,
  Pixels,
  SUDDEN,
  saved,
  stateOf,
  test,
} from "./fixtures";

/** LINEAR's flow, in m³/day for each metre of thickness. */
const FLOW = 1e-5 * 86400;
const IN_DAYS = { display_units: { rate: "m3/day" } };

/** The numbers of a table's row, after its first cell. */
async function figures(page: Page, title: string, name: string | RegExp) {
  const row = card(page, title).getByRole("row", { name }).first();
  await expect(row).toBeVisible();
  return numbersIn((await row.getByRole("cell").allInnerTexts()).slice(1).join(" "));
}

async function csvLines(page: Page, title: string) {
  return String(await saved(page, button(card(page, title), "CSV")))
    .trimEnd()
    .split("\r\n");
}

test("the budget adds up, in the job's units, and exports names as text", async ({
  page,
  user,
  open,
}) => {
  const id = await user.submit({
    ...LINEAR,
    thickness: "10 m",
    wells: [{ name: "=Forêt;+1", at: [50, 25], radius: 0.1, rate: "-2 m3/day" }],
  });
  await open(`jobs/${id}`);
  await expect(card(page, "Flows")).toContainText("In m³/day, positive into the model");
  // A well in the middle draws half of its rate from each side.
  expect((await figures(page, "Flows", "Forêt"))[0]).toBe(-2);
  expect((await figures(page, "Flows", "xmin"))[0]).toBeCloseTo(10 * FLOW + 1, 1);
  expect((await figures(page, "Flows", "xmax"))[0]).toBeCloseTo(-10 * FLOW + 1, 1);
  await expect(page.locator(".pane")).toHaveCount(1);
  await expect(page.locator(".notice")).toHaveCount(0);
  await expect(card(page, "Timings")).toBeHidden();
  await expectAccessible(page);

  const [titles, ...rows] = await csvLines(page, "Flows");
  expect(titles).toBe('\uFEFFKind,Name,"Flow into the model, m³/day","Pressure, bar"');
  expect(rows[0]).toMatch(/^Well,"'=Forêt;'\+1",-2,/);
  const total = rows.reduce((sum, row) => sum + Number(row.split(",")[2]), 0);
  expect(Math.abs(total)).toBeLessThan(1e-6);

  await page.setViewportSize({ width: 380, height: 700 });
  await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
});

test("a result that cannot be trusted says so, and is run to 1 %", async ({ page, user, open }) => {
  const id = await user.submit({
    ...LINEAR,
    mesh: { type: "box", size: [100, 100], cells: [8, 8] },
    permeability: { principal: [1e-12, 1e-14], angle: "60 deg" },
    boundaries: [
      { name: "rim", on: "xmin", pressure: "1 bar" },
      { name: "far", on: "xmax", pressure: "1 bar" },
    ],
    sources: [{ where: "abs(x-50) < 12.5 && abs(y-50) < 12.5", rate: 1e-5 }],
  });
  await open(`jobs/${id}`);
  const notice = page.locator(".notice.bad");
  await expect(notice).toContainText("These flows cannot be trusted");
  const { warnings } = await user.call(`jobs/${id}/result`);
  await expect(notice).toContainText(/\d+ % of the flow/.exec(warnings[0].message)?.[0] ?? "none");
  await expect(page.getByRole("main")).not.toContainText('"target"');
  await expectAccessible(page);

  await button(notice, "Run it to 1 %").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Job, to 1 %");
  await expect(stateOf(page)).toHaveText("Succeeded");
  // By symmetry, each side takes half of the source.
  const [flow = 0, from = 0, to = 0] = await figures(page, "Flows", "rim");
  expect(flow / -5e-6).toBeCloseTo(1, 1);
  expect(from).toBeLessThanOrEqual(-5e-6);
  expect(to).toBeGreaterThanOrEqual(-5e-6);
  await expect(notice).toHaveCount(0);
});

test("two-point fluxes that do not suit the rock are run again as mimetic", async ({
  page,
  user,
  open,
}) => {
  const permeability = { principal: [1e-12, 1e-13], angle: "45 deg" };
  const job = { ...LINEAR, permeability, formulation: "tpfa", accuracy: { estimate: true } };
  await open(`jobs/${await user.submit(job)}`);
  await expect(card(page, "Accuracy")).toContainText("TPFA and Mimetic differ");
  const [twoPoint, mimetic] = await figures(page, "Accuracy", "xmin");
  expect((await figures(page, "Flows", "xmin"))[0]).toBe(twoPoint);

  await button(page, "Run it with mimetic fluxes").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Job, with mimetic fluxes");
  expect((await figures(page, "Flows", "xmin"))[0]).toBe(mimetic);
});

test("a job in time plots and exports its series", async ({ page, user, open }) => {
  await open(`jobs/${await user.submit({ ...SUDDEN, ...IN_DAYS, probes: { mid: [50, 25] } })}`);
  const plot = page.getByRole("figure", { name: "Pressure, bar against Time, h" });
  await expect(plot).toContainText("Probe mid");
  await card(page, "Over time").getByLabel("Plot").selectOption("Flow into the model");
  const [titles, ...rows] = await csvLines(page, "Over time");
  expect(titles).toMatch(/"Time, h","Boundary xmin: .*Boundary xmax: .*From storage: /);
  const [hours, inlet, outlet] = rows.at(-1)?.split(",").map(Number) ?? [];
  expect(hours).toBe(100);
  expect(inlet).toBeCloseTo(FLOW, 3);
  expect(outlet).toBeCloseTo(-FLOW, 3);
  await expectAccessible(page);
});

test("tracing gives pairs, a capacity curve, travel times and paths", async ({
  page,
  user,
  open,
}) => {
  const particles = [{ name: "front", from: "xmin", count: 5 }];
  const job = { ...LINEAR, ...IN_DAYS, porosity: 0.2, flow_diagnostics: true, particles };
  await open(`jobs/${await user.submit(job)}`);
  await expect(card(page, "Well pairs").getByRole("row").last()).toHaveText(/^xminxmax0.8641,000$/);
  await expectShare(card(page, "Flow capacity").locator("canvas"), [232, 89, 12]).toBeGreaterThan(
    0,
  );
  const [, median = 0] = await figures(page, "Travel times", "front");
  expect(median / (1000 / FLOW)).toBeCloseTo(1, 3);

  await link(page, "See what each drains").click();
  await expect(page.locator(".legend")).toContainText(/xmax.*Paths of front/);
  const pane = page.locator(".pane canvas");
  await expectShare(pane, [78, 121, 167]).toBeGreaterThan(0.2);
  const crossed = (await Pixels.of(pane)).find([78, 121, 167]).share;
  await page.getByLabel("Pathlines").uncheck();
  await expectShare(pane, [78, 121, 167]).toBeGreaterThan(1.01 * crossed);
});

test("two jobs are compared in their figures, settings and fields", async ({
  page,
  user,
  open,
}) => {
  const first = await user.submit({ ...LINEAR, ...IN_DAYS, name: "base" });
  const boundaries = [{ on: "xmin", pressure: "5 bar" }, LINEAR.boundaries[1]];
  const second = await user.submit({ ...LINEAR, ...IN_DAYS, name: "harder", boundaries });
  await expect.poll(async () => (await user.call(`jobs/${second}`)).state).toBe("succeeded");
  await open(`jobs/${first}/compare`);
  await page.getByLabel("The other job").selectOption(second);
  expect(await figures(page, "Figures", "xmin")).toEqual([0.864, 1.728, 0.864, 100]);
  await expect(card(page, "What differs").locator("tbody tr")).toHaveText([/pressure3 bar5 bar/]);
  await expect(page.locator(".pane")).toHaveCount(2);
  await page.getByLabel("Field", { exact: true }).selectOption("Pressure, difference");
  await expect(page.locator(".colour-bar")).toHaveText(/bar-1.93.*1.93$/);
  await expectAccessible(page);
});

test("a study's values lie on one scale, whatever their units", async ({ page, user, open }) => {
  const vary = { "/permeability": ["1 mD", "10 mD", "500 mD", "1 D"] };
  await open(
    `studies/${(await user.call("studies", { job: { ...LINEAR, ...IN_DAYS }, vary })).id}`,
  );
  await expect(stateOf(page)).toHaveText("Succeeded");
  const name = "Flow in: xmin, m³/day per m against Permeability, mD";
  await expect(page.getByRole("figure", { name })).toBeVisible();
  await expect(page.getByLabel("Log x")).toBeChecked();
  const [, inflow = 0, outflow = 0] = await figures(page, "Runs", "1 D");
  expect(inflow / FLOW).toBeCloseTo(9.869, 2);
  expect(outflow).toBe(-inflow);
  await expect(card(page, "Runs").getByRole("columnheader", { name: "xmax" })).toBeInViewport();
});

test("flows that are in doubt say so first, also in a study", async ({ page, user, open }) => {
  const job = { ...LINEAR, mesh: { ...LINEAR.mesh, cells: [2, 1] } };
  const vary = { "/permeability": ["100 mD", 100] };
  await open(`studies/${(await user.call("studies", { job, vary })).id}`);
  await expect(stateOf(page)).toHaveText("Succeeded");
  await expect(page.locator(".notice")).toHaveText(/1 run are in doubt.*run 1\.$/);
  await link(page, "run 1").click();
  await expect(page.locator(".notice:has(+ * [aria-label=Flows])")).toContainText(/with care.*mD/);
});
