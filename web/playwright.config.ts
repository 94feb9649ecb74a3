// The browser tests, which drive the system's Chromium against the build in POREBOUND_BUILD.
import { resolve } from "node:path";
import { defineConfig } from "@playwright/test";

process.env.POREBOUND_BUILD = resolve(process.env.POREBOUND_BUILD ?? "../build");

export default defineConfig({
  testDir: "../tests/browser",
  tsconfig: "tsconfig.json",
  outputDir: `${process.env.POREBOUND_BUILD}/browser-tests`,
  reporter: "list",
  workers: 1,
  forbidOnly: true,
  timeout: 240_000,
  expect: { timeout: 90_000 },
  use: {
    actionTimeout: 90_000,
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium-headless-shell",
      // WebGL in software, and no traffic but to the server under test.
      args: [
        "--enable-unsafe-swiftshader",
        "--disable-gpu-compositing",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    },
  },
});
