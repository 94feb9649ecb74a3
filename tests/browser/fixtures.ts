// Each test is a new user of one real server, and fails if the page logs an error or asks another
// host for anything.
import { readFile } from "node:fs/promises";
import { AxeBuilder } from "@axe-core/playwright";
import {
  type BrowserContext,
  test as base,
  type ConsoleMessage,
  expect,
  type Locator,
  type Page,
  type Request,
  type WebError,
} from "@playwright/test";
import { PNG } from "pngjs";
import { Service, type User } from "./service";

export { expect };

/** Pressure falls linearly from 3 bar at x = 0 to 1 bar at x = 100 m, at 2e-7 m/s. */
export const LINEAR = {
  mesh: { type: "box", size: [100, 50], cells: [10, 5] },
  fluid: { viscosity: "1 cP" },
  permeability: 1e-13,
  boundaries: [
    { on: "xmin", pressure: "3 bar" },
    { on: "xmax", pressure: "1 bar" },
  ],
};

/** The same, starting from 1 bar. With a diffusivity of 0.5 m²/s, it is steady within a day. */
export const SUDDEN = {
  ...LINEAR,
  porosity: 0.2,
  compressibility: 1e-9,
  initial: { pressure: "1 bar" },
  time: { outputs: ["0.01 h", "1 h", "100 h"] },
};

/** No pool is large enough, so it stays in the queue. */
export const WAITING = { ...LINEAR, resources: { ranks: 8 } };

interface Fixtures {
  user: User;
  /** Console errors that a test brings about on purpose. */
  expectedErrors: RegExp[];
  /** Signs in and goes to an address of the dashboard. */
  open: (path: string) => Promise<void>;
}

export const test = base.extend<Fixtures, { service: Service; profile: BrowserContext }>({
  service: [
    async ({ browserName: _ }, use) => {
      const service = new Service();
      await service.start();
      await use(service);
      await service.destroy();
    },
    { scope: "worker" },
  ],
  // A new profile would fetch and compile the scripts and the shaders again. So the tests share
  // one, which a blank tab keeps open.
  profile: [
    async ({ browser }, use) => {
      const viewport = { width: 1280, height: 800 };
      const profile = await browser.newContext({ viewport, reducedMotion: "reduce" });
      await profile.newPage();
      await use(profile);
      await profile.close();
    },
    { scope: "worker" },
  ],
  context: async ({ profile }, use) => {
    await use(profile);
    for (const page of profile.pages().slice(1)) {
      if (page.url().startsWith("http:")) await page.evaluate(() => localStorage.clear());
      await page.close();
    }
  },
  page: async ({ context }, use) => use(await context.newPage()),
  user: async ({ service }, use) => use(service.createUser()),
  expectedErrors: [
    async ({ context, service }, use) => {
      const errors: string[] = [];
      const expected: RegExp[] = [];
      const logged = (message: ConsoleMessage) =>
        message.type() === "error" && errors.push(message.text());
      const thrown = (failure: WebError) => errors.push(String(failure.error().stack));
      const asked = (request: Request) =>
        request.url().includes(service.url) || errors.push(`Asked for ${request.url()}`);
      context.on("console", logged).on("weberror", thrown).on("request", asked);
      await use(expected);
      context.off("console", logged).off("weberror", thrown).off("request", asked);
      expect(errors.filter((error) => !expected.some((kind) => kind.test(error)))).toEqual([]);
    },
    { auto: true },
  ],
  open: async ({ page, service, user }, use) => {
    await page.addInitScript(
      (token) => sessionStorage.setItem("porebound.token", token),
      user.token,
    );
    await use(async (path) => void (await page.goto(`${service.url}/#/${path}`)));
  },
});

export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });

export const link = (within: Page | Locator, name: string) =>
  within.getByRole("link", { name, exact: true });

export const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

export const stateOf = (page: Page) => page.locator("h1 + * .badge");

export async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page })
    .options({ preload: false, resultTypes: ["violations"] })
    .setLegacyMode()
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

/** The content of the file that a click saves. */
export async function saved(page: Page, control: Locator) {
  const download = page.waitForEvent("download");
  await control.click();
  return readFile(await (await download).path());
}

/** The numbers in a text, which may have commas between their thousands. */
export const numbersIn = (text: string) =>
  text
    .replace(/(?<=\d),(?=\d{3})/g, "")
    .match(/-?\d[\d.]*(e-?\d+)?/g)
    ?.map(Number) ?? [];

export type Colour = [number, number, number];

export class Pixels {
  readonly image: PNG;

  constructor(png: Buffer) {
    this.image = PNG.sync.read(png);
  }

  static async of(canvas: Locator) {
    const url = await canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
    return new Pixels(Buffer.from(url.split(",")[1] ?? "", "base64"));
  }

  /** The pixels of about this colour: their share of the image, and their mean place in it. */
  find(colour: Colour, tolerance = 12) {
    const { data, width, height } = this.image;
    let [count, x, y] = [0, 0, 0];
    for (let i = 0; i < width * height; i++) {
      if (colour.some((part, k) => Math.abs(part - (data[4 * i + k] ?? 0)) > tolerance)) continue;
      count++;
      x += i % width;
      y += Math.floor(i / width);
    }
    return { share: count / (width * height), x: x / count / width, y: y / count / height };
  }
}

/** The share of a canvas that has a colour, for an assertion that waits for it to be drawn. */
export const expectShare = (canvas: Locator, colour: Colour, tolerance?: number) =>
  expect.poll(async () => (await Pixels.of(canvas)).find(colour, tolerance).share);
