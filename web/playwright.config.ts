import { defineConfig } from "@playwright/test";
import { execSync } from "node:child_process";

export default defineConfig({
  testDir: "tests",
  // Each test has its own server, and mostly waits. With a core each, none starves another.
  workers: 2,
  fullyParallel: true,
  timeout: 600_000,
  // Some waits include a training, which is slow in a sanitized build.
  expect: { timeout: 120_000 },
  reporter: "list",
  use: {
    viewport: { width: 1366, height: 768 },
    actionTimeout: 30_000,
    launchOptions: {
      executablePath:
        process.env.AMBULA_CHROMIUM ?? execSync("command -v chromium").toString().trim(),
      // The second keeps the browser from looking up any host but this one.
      args: [
        "--enable-unsafe-swiftshader",
        "--disable-accelerated-2d-canvas",
        "--disable-gpu-compositing",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--disable-quic",
      ],
    },
  },
});
