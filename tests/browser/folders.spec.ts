// A modeller's folder holds more than the model: other cases, old copies, output and observations.
import { join } from "node:path";
import {
  drop,
  dropFolder,
  example,
  expectReady,
  field,
  savedJob,
  twoSquares,
  verdict,
} from "./editing";
import { button, card, expect, SUDDEN, stateOf, test } from "./fixtures";

/** Two blocks of 10 m in a row. */
const GRID = "DIMENS\n2 1 1 /\nDX\n2*10 /\nDY\n2*10 /\nDZ\n2*10 /\nTOPS\n2*0 /\n";

test("a deck takes its own includes from a folder, and nothing else", async ({ page, open }, {
  outputDir,
}) => {
  const original = await example("grids/FAULTED.DATA");
  const [porosity = ""] = original.match(/^PORO\n.*/m) ?? [];
  const cells = original.match(/^DIMENS\s+(\d+) +(\d+) +(\d+)/m)?.slice(1) ?? [];
  const uniform = (value: number) => `PORO\n${cells.reduce((all, n) => all * +n, 1)}*${value} /\n`;
  const deck = original.replace(porosity, "INCLUDE\n 'poro.inc' /");
  const files = {
    "base/A.DATA": deck,
    "base/A_HIGH.DATA": deck,
    "base/poro.inc": uniform(0.22),
    "a/poro.inc": uniform(0.11),
    "old/poro.inc": uniform(0.33),
    "FAULTED.GRDECL": await example("grids/FAULTED.GRDECL"),
    "settings.json": "{ not JSON",
  };
  await open("jobs/new?blank=1");
  const [mesh, taken] = [card(page, "Mesh"), card(page, "Mesh").getByRole("alert")];
  await drop(page, { "job.json": JSON.stringify({ ...SUDDEN, bounds: { upper: "3 bar" } }) });
  await expect(taken).toContainText("replaces the whole form");
  await dropFolder(page, join(outputDir, "field"), files);
  await expect(mesh).toContainText("Porosity0.22");
  await dropFolder(page, join(outputDir, "field"), files);
  await expect(taken).toContainText(/replaces the deck of that name.*Not used:.*A_HIGH.DATA/);

  await dropFolder(page, join(outputDir, "new"), {
    "poro.inc": uniform(0.25),
    "spare.inc": uniform(0.4),
  });
  await expect(mesh).toContainText("Porosity0.25");
  await expect(taken).toContainText("Not used: spare.inc");
  expect(await savedJob(page)).toEqual({ name: "A", deck: { file: "A.DATA" } });

  await drop(page, {
    "grid.grdecl": GRID,
    "x.inc": "PERMX\n2*100 /\n",
    "y.inc": "PERMY\n2*50 /\n",
    "z.inc": "PERMZ\n2*1 /\n",
    "satnum.inc": "SATNUM\n2*1 /\n",
  });
  await expect(taken).toContainText(/x.inc, y.inc, z.inc give each cell's perm.*Not used: satnum/);
  await button(page, "Add a boundary").click();
  // With a direction missing there would be a warning.
  await expect(verdict(page)).toContainText("Ready to run About");
  await drop(page, { "low.inc": "PERMX\n2*10 /\n", "high.inc": "PERMX\n2*900 /\n" });
  await expect(taken).toContainText("Drop the one to use");
  await expect(verdict(page)).toContainText("1 thing to fix");
});

test("an aquifer's folder gives its arrays, and its heads keep their centimetres", async ({
  page,
  user,
  open,
}, { outputDir }) => {
  await open("jobs/new?blank=1");
  await field(page, "Terms").selectOption("Conductivity and head");
  await dropFolder(page, join(outputDir, "site"), {
    "site.vtu": twoSquares({ k: "2e-4 2e-4", k22: "1e-5 1e-5", thickness: "25 25" }),
    "heads.csv": "x,y,head\n5,5,1520\n15,5,1519\n",
    "cores.csv": "i,j,k,porosity\n1,1,1,0.25\n2,1,1,0.3\n",
  });
  await expect(card(page, "Mesh")).toContainText("Not used: heads.csv");
  await expect(field(page, "Porosity file")).toHaveValue("cores.csv");
  await field(page, "Head").first().fill("1520.4");
  await field(page, "Head").last().fill("1518.1");
  await button(page, "Add a well").click();
  await button(page, "Add particles").click();
  await button(page, "Add a probe").click();
  await field(page, "Flow").selectOption("Changing in time");
  await field(page, "Output times").fill("1, 2 h, 1, 3 day");
  await expectReady(page);
  await button(page, "Run the job").click();

  await expect(stateOf(page)).toHaveText("Succeeded");
  await expect(card(page, "Probes")).toBeVisible();
  const [{ id }] = (await user.call("jobs")).jobs;
  expect(await user.call(`jobs/${id}/spec`)).toMatchObject({
    conductivity: { array: ["k", "k22"] },
    thickness: { array: "thickness" },
  });
  const { series, particles } = await user.call(`jobs/${id}/result`);
  expect(series.times).toEqual([3600, 7200, 86400, 259200]);
  expect(particles.particles1.count).toBeGreaterThan(0);
  const [, head = ""] = await card(page, "Probes").getByRole("cell").allInnerTexts();
  expect(Number(head.replace(",", ""))).toBeCloseTo(series.probes.P1.head[3], 2);
});
