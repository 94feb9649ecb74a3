// From a modeller's question to its answer, with no JSON typed.
import { drop, entry, example, expectReady, field, place, verdict } from "./editing";
import { button, card, expect, expectAccessible, stateOf, test } from "./fixtures";

test("from a faulted deck and its includes to its well pairs", async ({ page, user, open }) => {
  await open("jobs/new");
  await drop(page, { "FAULTED.DATA": await example("grids/FAULTED.DATA") });
  await expect(verdict(page)).toContainText("It includes the file “FAULTED.GRDECL”");
  await drop(page, { "faulted.grdecl": await example("grids/FAULTED.GRDECL") });

  await expect(card(page, "Mesh")).toContainText("with faults");
  await expect(card(page, "Mesh")).toContainText("0.05 to 300 mD");
  const wells = card(page, "Wells").locator("tbody tr");
  await expect(wells).toHaveCount(3);
  await field(page, "Wells as they stand on").fill("2030-06-01");
  await expect(wells).toHaveCount(2);
  await field(page, "Wells as they stand on").fill("");
  await field(page, "Well pairs, times of flight and sweep").check();
  await expect(wells).toHaveCount(3);
  const names = await wells.locator("td:first-child").allTextContents();
  await expectReady(page);
  await expectAccessible(page);

  await button(page, "Run the job").click();
  await expect(stateOf(page)).toHaveText("Succeeded");
  const [{ id }] = (await user.call("jobs")).jobs;
  const { bounded, unconstrained, flow_diagnostics } = await user.call(`jobs/${id}/result`);
  const flows = (bounded ?? unconstrained).flow.wells;
  expect(Object.keys(flows)).toEqual(names);

  // The deck has one injector, so each producer's pair carries all that it produces.
  const injector = names.find((name) => flows[name].rate > 0);
  const rows = card(page, "Well pairs").locator("tbody tr");
  await expect(rows).toHaveCount(2);
  for (const [index, { to }] of flow_diagnostics.pairs.entries()) {
    const [from, producer, , flow = ""] = await rows.nth(index).locator("td").allTextContents();
    expect([from, producer]).toEqual([injector, to]);
    expect(Number(flow.replace(",", "")) / (-flows[to].rate * 86400)).toBeCloseTo(1, 2);
  }
});

/** The exponential integral E1, by its series, which suits the small arguments of a late time. */
function wellFunction(u: number) {
  let [sum, term] = [-0.5772156649 - Math.log(u), -1];
  for (let n = 1; n < 30; n++) {
    term *= -u / n;
    sum += term / n;
  }
  return sum;
}

test("from an empty form to a pumping test's plot", async ({ page, user, open }) => {
  await open("jobs/new?blank=1");
  await field(page, "Terms").selectOption("Conductivity and head");
  await field(page, "Kind of mesh").selectOption("Shape, meshed for you");
  await field(page, "Radius").fill("10 km");
  await field(page, "Conductivity").fill("66");
  await field(page, "Thickness").fill("7");
  await field(page, "Head").fill("0");

  await place(page, "Place a well", 0.5, 0.5);
  const well = entry(page, "Well W1");
  expect(Math.abs(Number(await field(well, "x").inputValue()))).toBeLessThan(150);
  await field(well, "x").fill("0");
  await field(well, "y").fill("0");
  await field(well, "Rate, positive in").fill("-788");
  await place(page, "Place a probe", 0.6, 0.4);
  const probe = entry(page, "Probe P1");
  expect(Number(await field(probe, "y").inputValue())).toBeGreaterThan(1000);
  await field(probe, "x").fill("30");
  await field(probe, "y").fill("0");
  await field(probe, "Probe name").fill("piezometer");

  await field(page, "Flow").selectOption("Changing in time");
  await field(page, "Specific storage").fill("2.5e-5");
  await field(page, "Output times").fill("10 min, 1 h, 6 h, 7 h");
  await button(well, "Add a change in time").click();
  await expect(field(well, "From").last()).toHaveValue("6");
  await expectReady(page);
  await expectAccessible(page);
  await page.keyboard.press("Control+Enter");

  await expect(stateOf(page)).toHaveText("Succeeded");
  const plot = card(page, "Over time").getByRole("figure", { name: /^Head, m against Time/ });
  await expect(plot.locator("canvas")).toBeVisible();
  await expect(plot).toContainText("piezometer");

  const [rate, transmissivity, storativity] = [788 / 86400, (66 * 7) / 86400, 2.5e-5 * 7];
  const theis = (time: number) =>
    (rate / (4 * Math.PI * transmissivity)) *
    wellFunction((30 ** 2 * storativity) / (4 * transmissivity * time));
  const drawdowns = [theis(600), theis(3600), theis(21600), theis(25200) - theis(3600)];
  const [{ id }] = (await user.call("jobs")).jobs;
  const { head } = (await user.call(`jobs/${id}/result`)).series.probes.piezometer;
  for (const [index, drawdown] of drawdowns.entries())
    expect(Math.abs(head[index] + drawdown)).toBeLessThan(0.02);
});
