// The list of jobs, the life of one, and the cluster and reference beside them.
import {
  button,
  card,
  expect,
  expectAccessible,
  LINEAR,
  link,
  stateOf,
  test,
  WAITING,
} from "./fixtures";

test("the list is live, and searches, filters, pages, cancels and deletes", async ({
  page,
  user,
  open,
}) => {
  for (let i = 0; i < 52; i++) await user.submit({ ...WAITING, name: `case ${i}` });
  await open("jobs");
  const names = page.locator("tbody .name");
  await expect(names).toHaveCount(50);
  await button(page, "Older").click();
  await expect(names).toHaveText(["case 1", "case 0"]);
  await button(page, "Newer").click();
  await user.submit({ ...WAITING, name: "needle" });
  await expect(names.first()).toHaveText("needle");

  await page.getByLabel("Search by name or id").fill("needl");
  await expect(names).toHaveText(["needle"]);
  await page.reload();
  await expect(names).toHaveText(["needle"]);
  await expectAccessible(page);
  await button(page, "Cancel: needle").click();
  await link(page, "Queued").click();
  await expect(page.getByText("No job matches")).toBeVisible();
  await link(page, "Cancelled").click();

  await button(page, "Delete: needle").click();
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(button(page, "Delete: needle")).toHaveAttribute("aria-busy", "false");
  await button(page, "Delete: needle").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await expect(page.getByText("No job matches")).toBeVisible();
  expect((await user.call("jobs?q=needle")).jobs).toEqual([]);
});

test("a running job shows its residuals and log, and can be cancelled", async ({
  page,
  user,
  open,
}) => {
  // The paper's method takes minutes over this.
  const id = await user.submit({
    ...LINEAR,
    mesh: { type: "box", size: [100, 100], cells: [150, 150] },
    fluid: { viscosity: "1 cP", law: "linear", beta: 1e-6 },
    permeability: { principal: [1e-10, 1e-15], angle: "60 deg" },
    boundaries: [
      { pressure: "1 bar" },
      { on: "xmin", where: "abs(y-50) < 5", pressure: "100 bar" },
    ],
    solver: { method: "paper" },
  });
  await open(`jobs/${id}`);
  await expect(card(page, "Log")).toContainText(/step +\d+ +residual/);
  await expect(card(page, "Residual").locator("canvas")).toBeVisible();
  await expect(stateOf(page)).toHaveText("Running");
  await button(page, "Cancel").click();
  await expect(stateOf(page)).toHaveText("Cancelled");
  expect((await user.call(`jobs/${id}`)).state).toBe("cancelled");
  await expectAccessible(page);
});

test("HTML in names is shown as text", async ({ page, user, open }) => {
  const name = '<img src="x" onerror="document.title=1"><b>bold</b> &amp;';
  const boundaries = LINEAR.boundaries.map((boundary) => ({
    ...boundary,
    name: name + boundary.on,
  }));
  await user.submit({ ...LINEAR, name, boundaries, probes: { [name]: [50, 25] } });
  await open("jobs");
  await link(page, name).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  await expect(page).toHaveTitle(`${name} · Porebound`);
  await expect(card(page, "Flows")).toContainText(`${name}xmin`);
  await expect(card(page, "Probes")).toContainText(name);
  await expect(page.locator("img, b")).toHaveCount(0);
});

test("a failed job says why, and can be edited and run again", async ({ page, user, open }) => {
  const boundaries = [{ on: "xmin", flux: -1 }, LINEAR.boundaries[1]];
  const fluid = { viscosity: "1 cP", law: "barus", beta: 1e-7 };
  const id = await user.submit({ ...LINEAR, name: "too fast", fluid, boundaries });
  await open(`jobs/${id}`);
  await expect(stateOf(page)).toHaveText("Failed");
  await expect(page.locator(".notice.bad")).toContainText(
    (await user.call(`jobs/${id}`)).error.detail,
  );

  await button(page, "Edit and run again").click();
  await page.getByLabel("Viscosity law").selectOption("Constant");
  await page.getByLabel("Flux", { exact: true }).fill("-2e-7");
  await button(page, "Run the job").click();
  await expect(stateOf(page)).toHaveText("Succeeded");
  await expect(card(page, "Flows").getByRole("row", { name: "Boundary xmax" })).toContainText(
    "-1e-5",
  );
});

test("the cluster and the reference, dark and narrow", async ({ page, user, open }) => {
  await page.setViewportSize({ width: 380, height: 700 });
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  const id = await user.submit({ ...WAITING, name: "wide" });
  await open("cluster");
  await button(page, "Use the dark theme").click();
  await expect(card(page, "Pools")).toContainText("of 1");
  const { waiting } = await user.call(`jobs/${id}`);
  await expect(card(page, "Queue")).toContainText(waiting.detail);
  expect(await overflow()).toBeLessThanOrEqual(0);
  await expectAccessible(page);

  await link(page, "API").click();
  await page.reload();
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
  await page.getByText("Submit a job", { exact: true }).click();
  await expect(page.locator("details[open]")).toContainText("Idempotency-Key");
  expect(await overflow()).toBeLessThanOrEqual(0);
  await expectAccessible(page);
  await page.locator("details[open]").getByRole("link", { name: "the keys of a job" }).click();
  await page.locator("summary", { hasText: /^fluid/ }).click();
  await expect(page.getByRole("main")).toContainText('"constant" | "linear" | "barus"');
});

test("a study's long values are numbered in its table and its plot", async ({
  page,
  user,
  open,
}) => {
  const tensors = [1, 2].map((k) => ({ principal: [`${k}00 mD`, "100 mD"], angle: "0 deg" }));
  const vary = { "/permeability": tensors, "/fluid/viscosity": ["1 cP", "2 cP"] };
  await open(`studies/${(await user.call("studies", { job: LINEAR, vary })).id}`);
  await expect(card(page, "Any two columns")).toContainText(
    /Permeability no. 1.*Permeability no. 2/,
  );
  await expect(card(page, "Runs").getByText("no. 2").first()).toHaveAttribute("title", /200 mD/);
});
