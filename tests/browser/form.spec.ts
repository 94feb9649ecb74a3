// What is dropped becomes the model, what is typed is kept, and what is saved runs elsewhere.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import {
  download,
  drop,
  entry,
  example,
  expectReady,
  field,
  place,
  savedJob,
  twoSquares,
  verdict,
} from "./editing";
import { button, card, expect, link, test, WAITING } from "./fixtures";
import { PROGRAM } from "./service";

const VTU = twoSquares({ permeability: "1.7e-12 1.7e-12" });

/** Saves the files in a folder, and solves its job.json on the command line. */
function solveIn(folder: string, files: Record<string, string | Uint8Array>) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  execFileSync(PROGRAM, ["run", "job.json", "-o", "out", "--ranks", "1"], {
    cwd: folder,
    stdio: "pipe",
  });
  const result = JSON.parse(readFileSync(join(folder, "out/result.json"), "utf8"));
  return { ...result, flow: (result.bounded ?? result.unconstrained).flow };
}

test("dropped files become the model, and what is saved runs on the command line", async ({
  page,
  open,
}, { outputDir }) => {
  await open("jobs/new?blank=1");
  const taken = card(page, "Mesh").getByRole("alert");
  await drop(page, { "core.vtu": VTU });
  await expect(taken).toContainText("Its own permeability is used, not the form's 100 mD.");
  await expectReady(page);
  const core = solveIn(join(outputDir, "core"), {
    "job.json": await download(page, "Save as a file"),
    "core.vtu": VTU,
  });
  const darcyFlow = (1.7e-12 / 1e-3) * (9e5 / 20) * 10;
  expect(core.flow.boundaries.xmax / darcyFlow).toBeCloseTo(1, 6);

  await drop(page, { "rock.csv": "porosity,K (m/day)\n0.1,5\n0.2,6\n" });
  await expect(taken).toContainText("rock.csv gives each cell's conductivity and porosity.");
  await expect(field(page, "Terms")).toHaveValue("groundwater");
  await expectReady(page);
  await button(page, "Undo the drop").click();

  await button(page, "Add a well").click();
  await drop(page, {
    "field.grdecl": await example("grids/FAULTED.GRDECL"),
    "notes.txt": "Hello.",
  });
  await expect(taken).toContainText(
    /field.grdecl is the mesh.*holds no permeability.*Not used: notes/,
  );
  await expect(card(page, "Mesh")).toContainText("with faults");
  await expectReady(page);
  await field(card(page, "Wells"), "x").fill("-500");
  await expect(card(page, "Wells")).toContainText(/outside|misses/);
  await expect(verdict(page)).not.toContainText("Ready to run");
  await place(page, "Move Well W1 on the preview", 0.5, 0.5);
  await expectReady(page);

  await drop(page, { "notes.txt": "Hello." });
  await expect(taken).toContainText("notes.txt is not a deck, a mesh, a table");

  // Without perm.inc the deck cannot be read as far as its last include.
  const original = await example("grids/FAULTED.DATA");
  const [permeability = "", porosity = ""] = original.match(/^(PERMX|PORO)\n.*/gm) ?? [];
  const deck = original
    .replace("'FAULTED.GRDECL'", "'../inc/g.inc'")
    .replace(permeability, "INCLUDE\n perm.inc /")
    .replace(porosity, "INCLUDE\n 'poro.inc' /");
  await drop(page, {
    "CASE.DATA": deck,
    "g.inc": "INCLUDE\n -- The corners.\n 'inc/corners.inc' /\n",
    "corners.inc": await example("grids/FAULTED.GRDECL"),
    "perm.inc": permeability,
    "poro.inc": porosity,
    "summary.json": '{"oil": 1}',
    "CASE.PRT": "A simulator's output.",
  });
  await expect(taken).toContainText(
    /with 4 included files, is the model.*Not used: summary.json, CASE.PRT/,
  );
  await expect(card(page, "Wells").locator("tbody tr")).toHaveCount(3);
  expect(await savedJob(page)).toEqual({ deck: { file: "CASE.DATA" }, name: "CASE" });
  const whole = solveIn(
    join(outputDir, "deck"),
    unzipSync(await download(page, "Save with its files")),
  );

  // The deck's wells, once copied into the form, are the same wells.
  await button(page, "Edit them").click();
  await expectReady(page);
  const copied = solveIn(
    join(outputDir, "copy"),
    unzipSync(await download(page, "Save with its files")),
  );
  expect(Object.keys(whole.flow.wells)).toHaveLength(3);
  for (const [name, { rate }] of Object.entries<{ rate: number }>(whole.flow.wells))
    expect(copied.flow.wells[name].rate / rate).toBeCloseTo(1, 6);
});

test("another form or dimension keeps what was typed", async ({ page, open }) => {
  await open("jobs/new?blank=1");
  await field(page, "Permeability").fill("250");
  await field(page, "Permeability given as").selectOption("Along the axes");
  await expect(field(page, "Along x")).toHaveValue("250");
  await field(page, "Along y").fill("25");
  await field(page, "Permeability given as").selectOption("The same in all directions");
  await expect(field(page, "Permeability")).toHaveValue("250");
  await field(page, "Permeability given as").selectOption("Along the axes");
  await expect(field(page, "Along y")).toHaveValue("25");

  await field(page, "Size in x").fill("200");
  await field(page, "Thickness").fill("8");
  await field(page, "Gravity").selectOption("down");
  await button(page, "Add a well").click();
  await button(page, "Add a probe").click();
  await field(page, "Kind of mesh").selectOption("Box in 3D");
  await expectReady(page);
  expect(await savedJob(page)).toMatchObject({
    mesh: { size: [200, 50, 8] },
    permeability: ["250 mD", "25 mD", "25 mD"],
    gravity: [0, 0, -9.80665],
    wells: [
      {
        path: [
          [100, 25, 8],
          [100, 25, 0],
        ],
      },
    ],
    probes: { P1: [110, 25, 4] },
  });
  await field(page, "Kind of mesh").selectOption("Rectangle");
  await expect(field(entry(page, "Well W1"), "x")).toHaveValue("100");
  await expectReady(page);

  await field(page, "Kind of mesh").selectOption("Shape, meshed for you");
  await button(page, "Add a region").click();
  await field(page, "Permeability given as").selectOption("By region");
  await field(entry(page, "region1"), "Along y").fill("1");
  expect((await savedJob(page)).permeability.regions).toEqual({
    outer: ["250 mD", "25 mD"],
    region1: ["250 mD", "1 mD"],
  });
  await expect(verdict(page)).toContainText(/Well W1.*outside/);
});

test("a study's runs fold into one row of the jobs", async ({ page, user, open }) => {
  await user.submit({ ...WAITING, name: "alone" });
  await user.call("studies", {
    name: "sweep",
    job: WAITING,
    vary: { "/permeability": [1e-13, 2e-13, 3e-13] },
  });
  await open("jobs");
  const rows = page.locator("tbody tr");
  await expect(rows).toHaveText([/sweep.*3 queued/, /alone/]);
  await link(page, "3 runs").click();
  await expect(rows).toHaveCount(3);
});

test("Run stays in reach on a phone", async ({ page, open }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  await open("jobs/new?blank=1");
  await button(page, "Add a well").click();
  await expect(button(page, "Run the job")).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.getByRole("link", { name: "The manual on wells" }).click();
  await expect(page.getByRole("heading", { name: "Wells", exact: true })).toBeInViewport();
});
