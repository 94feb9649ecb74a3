// Results, and the pixels and values of their fields.
import type { Locator, Page } from "@playwright/test";
import {
  button,
  type Colour,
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
  test,
} from "./fixtures";

// Three colours of the published Viridis map, and those of marks drawn over it.
const LOWEST: Colour = [68, 1, 84];
const MIDDLE: Colour = [33, 145, 140];
const HIGHEST: Colour = [253, 231, 37];
const BELOW: Colour = [255, 122, 184];
const INJECTOR: Colour = [77, 171, 247];
const ARROW: Colour = [255, 255, 255];

const panes = (page: Page) => page.locator(".pane canvas");

/** The place and the value under the pointer, at a point given in shares of the pane. */
async function read(page: Page, pane: Locator, x: number, y: number) {
  const { width = 0, height = 0 } = (await pane.boundingBox()) ?? {};
  await page.mouse.move(0, 0);
  await expect(page.locator(".place")).toBeHidden();
  await pane.hover({ position: { x: x * width, y: y * height } });
  await expect(page.locator(".place")).toBeVisible();
  const numbers = async (text: Locator) => numbersIn(await text.innerText());
  const [value = Number.NaN] = await numbers(page.locator(".reading").last());
  const [place = "", cell = ""] = (await page.locator(".place").innerText()).split("·");
  const [atX = 0, atY = 0, atZ = 0] = numbersIn(place);
  return { x: atX, y: atY, z: atZ, value, cell: numbersIn(cell) };
}

test("a newcomer runs an example and sees what the bounds did", async ({ page, user, open }) => {
  await open("jobs");
  const example = page.getByRole("article", { name: "Circular reservoir", exact: true });
  await expect(example).toBeVisible();
  await expectAccessible(page);
  await button(example, "Run").click();
  await expect(page.getByText("The bounds corrected the pressure")).toBeVisible();
  const result = await user.call(`jobs/${page.url().split("/").pop()}/result`);
  const violations = result.unconstrained.violations.significant_percent.toPrecision(3);
  await expect(page.locator(".notice.info")).toContainText(`${Number(violations)} % of the`);
  const added = card(page, "Flows").getByRole("row", { name: "Added by the bounds" });
  expect(numbersIn(await added.innerText())[0]).toBeCloseTo(result.bounded.flow.bounds_added, 4);

  const [before, after] = [panes(page).first(), panes(page).last()];
  await expectShare(before, BELOW).toBeGreaterThan(0.05);
  await expectShare(after, LOWEST).toBeGreaterThan(0.1);
  await expectShare(after, BELOW).toBe(0);
  await expectAccessible(page);
  const file = await saved(page, button(card(page, "Downloads"), "result.json"));
  expect(JSON.parse(String(file))).toEqual(result);

  await link(page, "Fields").click();
  await page.getByLabel("Mark violations").uncheck();
  await expectShare(before, BELOW).toBe(0);
  await expectShare(after, LOWEST, 60).toBeGreaterThan(0.1);
  for (let i = 0; i < 16; i++) await before.press("ArrowLeft");
  await expectShare(after, LOWEST, 60).toBeLessThan(0.1);
  await before.press("0");
  await page.getByLabel("Field", { exact: true }).selectOption("Mass defect");
  await expect(page.locator(".legend")).toContainText("Mass defect, m³/s per m");
  await expectShare(after, [103, 0, 31], 60).toBeGreaterThan(0);
  await page.getByLabel("Field", { exact: true }).selectOption("Change in velocity");
  await expectShare(after, HIGHEST, 40).toBeGreaterThan(0);
});

test("a linear pressure is drawn and read back exactly", async ({ page, user, open }) => {
  await open(`jobs/${await user.submit({ ...LINEAR, formulation: "vms" })}/fields`);
  const pane = panes(page);
  await expectShare(pane, HIGHEST).toBeGreaterThan(0.002);
  const pixels = await Pixels.of(pane);
  expect(pixels.find(HIGHEST).x).toBeLessThan(0.25);
  expect(pixels.find(LOWEST).x).toBeGreaterThan(0.75);

  await expect(page.locator(".colour-bar")).toHaveText(/^Pressure, bar1.*3$/);
  const point = await read(page, pane, 0.3, 0.4);
  expect(point.x).toBeLessThan(40);
  expect(point.y).toBeGreaterThan(25);
  expect(point.value).toBeCloseTo(3 - point.x / 50, 2);

  const image = new Pixels(await saved(page, button(page, "Save as PNG")));
  expect(image.find(HIGHEST).share).toBeGreaterThan(0.002);

  for (let i = 0; i < 5; i++) await pane.press("+");
  await expectShare(pane, HIGHEST).toBe(0);
  await pane.press("0");
  await expectShare(pane, HIGHEST).toBeGreaterThan(0.002);

  await page.getByLabel("Field", { exact: true }).selectOption("Velocity");
  await expectShare(pane, ARROW, 6).toBeGreaterThan(0);
  await page.getByLabel("Arrows", { exact: true }).uncheck();
  await expectShare(pane, ARROW, 6).toBe(0);
  expect((await read(page, pane, 0.5, 0.5)).value / 2e-7).toBeCloseTo(1, 3);
  await page.getByLabel("Field", { exact: true }).selectOption("Permeability xx");
  await page.getByLabel("Unit").selectOption("mD");
  await page.reload();
  await expectShare(pane, MIDDLE).toBeGreaterThan(0.2);
  expect((await read(page, pane, 0.5, 0.5)).value).toBeCloseTo(101.3, 1);
  const plain = (await Pixels.of(pane)).find(MIDDLE).share;
  await page.getByLabel("Mesh edges").check();
  await expectShare(pane, MIDDLE).toBeLessThan(0.98 * plain);
});

test("a 3D model is sliced and orbited", async ({ page, user, open }) => {
  const mesh = { type: "box", size: [100, 60, 40], cells: [5, 3, 3], origin: [0, 0, -40] };
  await open(
    `jobs/${await user.submit({ ...LINEAR, mesh, formulation: "vms", bounds: "none" })}/fields`,
  );
  const pane = panes(page);
  await page.getByLabel("Slice", { exact: true }).selectOption("z");
  await page.getByLabel("Position of the slice").fill("120");
  await page.getByLabel("Slice only").check();
  await expectShare(pane, LOWEST).toBeGreaterThan(0.001);
  const point = await read(page, pane, 0.45, 0.48);
  expect(point.z).toBeCloseTo(-16, 1);
  expect(point.value).toBeCloseTo(3 - point.x / 50, 2);

  const lowestAt = async () => (await Pixels.of(pane)).find(LOWEST).x;
  expect(await lowestAt()).toBeGreaterThan(0.55);
  const { x = 0, y = 0, height = 0 } = (await pane.boundingBox()) ?? {};
  await page.mouse.move(x + 10, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + 10 + height / 2, y + 10);
  await page.mouse.up();
  await expect.poll(lowestAt).toBeLessThan(0.45);
  await expectAccessible(page);
});

test("contours, a manual range and a line plot follow the exact pressure", async ({
  page,
  user,
  open,
}) => {
  const mesh = { type: "box", size: [100, 50], cells: [50, 5] };
  await open(`jobs/${await user.submit({ ...LINEAR, mesh, formulation: "tpfa" })}/fields`);
  const pane = panes(page);
  await expect(page.locator(".legend")).toContainText("Contours every 0.1 bar");
  await expectShare(pane, HIGHEST).toBeGreaterThan(0.002);
  const contoured = (await Pixels.of(pane)).image.data;
  await page.getByLabel("Contours").uncheck();
  await expect.poll(async () => contoured.equals((await Pixels.of(pane)).image.data)).toBe(false);

  const whole = (await Pixels.of(pane)).find(HIGHEST).share;
  await page.getByLabel("Colours to").fill("2");
  await page.getByLabel("Colours to").press("Enter");
  await expect(page.locator(".colour-bar")).toHaveText(/2$/);
  await expectShare(pane, HIGHEST).toBeGreaterThan(8 * whole);

  const { width = 0, height = 0 } = (await pane.boundingBox()) ?? {};
  await button(page, "Plot along a line").click();
  await pane.click({ position: { x: 0.35 * width, y: 0.3 * height } });
  await pane.click({ position: { x: 0.65 * width, y: 0.6 * height } });
  const file = await saved(page, button(card(page, "Along the line"), "CSV"));
  const rows = String(file)
    .trim()
    .split("\r\n")
    .slice(1)
    .map((row) => row.split(",").map(Number));
  expect(rows.length).toBeGreaterThan(500);
  const [, startX = 0, startY = 0] = rows[0] ?? [];
  for (const [distance = 0, x = 0, y = 0, pressure = 0] of rows) {
    expect(Math.abs(distance - Math.hypot(x - startX, y - startY))).toBeLessThan(1e-3);
    expect(Math.abs(pressure - (3 - x / 50))).toBeLessThan(0.0201);
  }
  await expectAccessible(page);
});

/** An L and the square in its corner, 2 m by 2 m in all: polygons, or polyhedra 1 m high. */
function lShapedMesh(solid: boolean) {
  const plan = [
    [0, 0],
    [2, 0],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
    [2, 2],
  ];
  const outlines = [
    [1, 2, 3, 4, 5, 0],
    [3, 2, 6, 4],
  ];
  const raised = (outline: number[]) => outline.map((node) => node + plan.length);
  const points = (solid ? [0, 1] : [0]).flatMap((z) => plan.map((point) => [...point, z]));
  const cells = outlines.map((outline) => (solid ? [...outline, ...raised(outline)] : outline));
  const faces = outlines.map((outline) => {
    const walls = outline.map((a, k) => [a, outline[(k + 1) % outline.length] ?? 0]);
    const sides = [
      [...outline].reverse(),
      raised(outline),
      ...walls.map((edge) => [...edge, ...raised(edge).reverse()]),
    ];
    return [sides.length, ...sides.flatMap((side) => [side.length, ...side])];
  });
  const ends = (lists: number[][]) => lists.map((_, i) => lists.slice(0, i + 1).flat().length);
  const array = (name: string, values: unknown[], type = "Int32", more = "") =>
    `<DataArray type="${type}" Name="${name}" ${more} format="ascii">${values.flat().join(" ")}</DataArray>`;
  return `<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>
    <Piece NumberOfPoints="${points.length}" NumberOfCells="2">
    <Points>${array("Points", points, "Float64", 'NumberOfComponents="3"')}</Points>
    <Cells>${array("connectivity", cells)}${array("offsets", ends(cells))}
    ${array("types", solid ? [42, 42] : [7, 7], "UInt8")}
    ${solid ? array("faces", faces) + array("faceoffsets", ends(faces)) : ""}</Cells>
    </Piece></UnstructuredGrid></VTKFile>`;
}

for (const solid of [false, true])
  test(`concave ${solid ? "polyhedra" : "polygons"} are drawn with their true areas`, async ({
    page,
    user,
    open,
  }) => {
    const mesh = { file: await user.upload("l.vtu", lShapedMesh(solid)) };
    const boundaries = [
      { where: "x < 0.1", pressure: "3 bar" },
      { where: "x > 1.9 && y > 1", pressure: "1 bar" },
    ];
    const job = { ...LINEAR, mesh, boundaries, formulation: "mimetic" };
    await open(`jobs/${await user.submit(job)}/fields?contours=off`);
    const pane = panes(page);
    if (solid) {
      await page.getByLabel("View", { exact: true }).selectOption("Top");
      await page.getByLabel("Slice", { exact: true }).selectOption("z");
      await page.getByLabel("Slice only").check();
    }
    const ratio = async () => {
      const pixels = await Pixels.of(pane);
      return pixels.find(HIGHEST).share / pixels.find(LOWEST).share;
    };
    await expect.poll(ratio).toBeCloseTo(3, 1);
  });

test("a faulted grid is shown by I, J and K, from the front and from the top", async ({
  page,
  user,
  open,
}) => {
  // Four columns 10 m wide, of two layers 10 m thick. The last two columns are 5 m deeper.
  const pillars = [0, 10].flatMap((y) =>
    [0, 10, 20, 30, 40].map((x) => `${x} ${y} 0 ${x} ${y} 50`),
  );
  const depths = [0, 10, 10, 20].map((depth) => `4*${depth} 4*${depth + 5} `.repeat(2));
  const grid = `SPECGRID\n4 1 2 1 F /\nCOORD\n${pillars.join("\n")} /\nZCORN\n${depths.join("\n")} /
    PERMX\n10 20 30 40 50 60 70 80 /\nPERMY\n8*10 /\nPERMZ\n8*10 /\n`;
  const well = (name: string, cell: number[], pressure: string) => ({
    name,
    cells: [cell],
    radius: 0.1,
    pressure,
  });
  const id = await user.submit({
    mesh: { file: await user.upload("fault.grdecl", grid) },
    formulation: "tpfa",
    fluid: LINEAR.fluid,
    wells: [well("in", [1, 1, 1], "3 bar"), well("out", [4, 1, 2], "1 bar")],
    display_units: { permeability: "mD" },
  });
  await open(`jobs/${id}/fields?field=kxx`);
  const pane = panes(page);
  await page.getByLabel("View", { exact: true }).selectOption("Front");
  await expectShare(pane, INJECTOR, 30).toBeGreaterThan(0);
  expect((await Pixels.of(pane)).find(INJECTOR, 30).x).toBeLessThan(0.45);
  // At one depth, 12.5 m, the fault has layer 2 on its left and layer 1 on its right.
  expect(await read(page, pane, 0.48, 0.5)).toMatchObject({ cell: [2, 1, 2], value: 60 });
  expect(await read(page, pane, 0.52, 0.5)).toMatchObject({ cell: [3, 1, 1], value: 30 });

  await page.getByLabel("View", { exact: true }).selectOption("Top");
  await page.getByLabel("Slice", { exact: true }).selectOption("K");
  await page.getByLabel("Position of the slice").fill("2");
  expect(await read(page, pane, 0.52, 0.5)).toMatchObject({ cell: [3, 1, 2], value: 70, z: -15 });
  await page.getByLabel("Slice only").uncheck();
  expect(await read(page, pane, 0.48, 0.5)).toMatchObject({ cell: [2, 1, 2], value: 60, z: -10 });
});

test("a groundwater model shows its heads, conductivity and regions", async ({
  page,
  user,
  open,
}) => {
  const corners = (left: number) => [
    [left, 0],
    [100, 0],
    [100, 50],
    [left, 50],
  ];
  const id = await user.submit({
    mesh: {
      type: "shape",
      outline: { name: "sand", polygon: corners(0) },
      regions: [{ name: "clay", polygon: corners(50) }],
      cells: 200,
    },
    conductivity: "20 ft/day",
    boundaries: [
      { where: "x < 0.01", head: "30 ft" },
      { where: "x > 99.99", head: "10 ft" },
    ],
    formulation: "vms",
  });
  await open(`jobs/${id}/fields`);
  const pane = panes(page);
  await expect(page.locator(".colour-bar")).toHaveText(/^Head, ft10.*30$/);
  const point = await read(page, pane, 0.3, 0.5);
  expect(point.value).toBeCloseTo(30 - point.x / 5, 1);
  const field = page.getByLabel("Field", { exact: true });
  await field.selectOption("Conductivity xx");
  expect((await read(page, pane, 0.3, 0.5)).value).toBe(20);
  await field.selectOption("Region");
  await expect(page.locator(".swatch")).toHaveCount(2);
  const left = await read(page, pane, 0.3, 0.5);
  expect((await read(page, pane, 0.7, 0.5)).value).not.toBe(left.value);
});

test("the time slider shows each output on one scale", async ({ page, user, open }) => {
  const id = await user.submit({ ...SUDDEN, formulation: "tpfa" });
  await open(`jobs/${id}/fields`);
  const pane = panes(page);
  await expect(page.locator(".timeline")).toHaveText("100 h");
  const scale = await page.locator(".colour-bar").innerText();
  const late = await read(page, pane, 0.5, 0.4);
  expect(Math.abs(late.value - (3 - late.x / 50))).toBeLessThan(0.11);
  await page.getByLabel("Time", { exact: true }).fill("0");
  await expect(page.locator(".timeline")).toHaveText("0.01 h");
  expect((await read(page, pane, 0.5, 0.4)).value).toBeCloseTo(1, 2);
  expect(await page.locator(".colour-bar").innerText()).toBe(scale);
  await button(page, "Play").click();
  await expect(page.locator(".timeline")).toHaveText("100 h");
});
