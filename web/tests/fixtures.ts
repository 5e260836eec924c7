import AxeBuilder from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { spawn, type ChildProcess } from "node:child_process";
import {
  copyFileSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const PROGRAM = process.env.AMBULA_PROGRAM ?? "../build/release/bin/ambula";

const children: ChildProcess[] = [];

/** Starts the program, and gathers all that it prints. */
export function start(...words: string[]) {
  const child = spawn(PROGRAM, words, { stdio: ["ignore", "pipe", "pipe"] });
  children.push(child);
  const exited = new Promise((resolve) => child.on("exit", resolve));
  const started = {
    text: "",
    kill: () => (child.kill("SIGKILL"), exited),
    async find(pattern: RegExp) {
      await expect.poll(() => started.text).toMatch(pattern);
      return pattern.exec(started.text)?.[1] ?? "";
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (bytes) => (started.text += bytes));
  return started;
}

async function startServer(study: string) {
  const server = start("serve", "--study", study, "--port", "0");
  return {
    operator: await server.find(/Operator: +(\S+)\n/),
    participant: await server.find(/Participant: +(\S+)\n/),
    kill: server.kill,
  };
}

async function serve(study: string) {
  return {
    study,
    ...(await startServer(study)),
    async restart() {
      await this.kill();
      Object.assign(this, await startServer(study));
    },
    async api(route: string, body?: object) {
      const [origin, token] = this.operator.split("/#");
      const headers = { Authorization: `Bearer ${token}` };
      return (
        await fetch(`${origin}/api/${route}`, {
          method: body ? "POST" : "GET",
          headers,
          body: JSON.stringify(body),
        })
      ).json();
    },
    /** Copies a run of the study, with noise in place of one channel, and gives the new path. */
    copyWithOpenChannel(recording: string, channel: string) {
      const header = readFileSync(join(study, recording), "utf8");
      const names = [...header.matchAll(/^Ch\d+=([^,]*),,/gm)].map((match) => match[1]);
      const bytes = readFileSync(join(study, recording.replace(/vhdr$/, "eeg")));
      let seed = 1;
      for (let at = 4 * names.indexOf(channel); at < bytes.length; at += 4 * names.length) {
        seed = (seed * 48271) % 2147483647;
        bytes.writeFloatLE(40 * (seed / 2147483647 - 0.5), at);
      }
      writeFileSync(join(study, "open.eeg"), bytes);
      copyFileSync(join(study, recording.replace(/vhdr$/, "vmrk")), join(study, "open.vmrk"));
      writeFileSync(join(study, "open.vhdr"), header.replace(/=.*_eeg\./g, "=open."));
      return "open.vhdr";
    },
    /** The text of the last file of the study whose name ends so. */
    read(ending: string) {
      const names = readdirSync(study, { recursive: true, encoding: "utf8" }).filter((name) =>
        name.endsWith(ending),
      );
      return readFileSync(join(study, names.sort().at(-1) ?? ending), "utf8");
    },
  };
}

export const test = base.extend<{ ambula: Awaited<ReturnType<typeof serve>> }>({
  ambula: async ({ context }, use) => {
    const errors: string[] = [];
    context.on("weberror", (event) => errors.push(String(event.error())));
    const study = mkdtempSync(join(tmpdir(), "ambula-"));
    const ambula = await serve(study);
    await use(ambula);
    for (const child of children.splice(0)) child.kill("SIGKILL");
    rmSync(study, { recursive: true, maxRetries: 5 });
    expect(errors).toEqual([]);
  },
});

export const button = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true });
export const status = (page: Page) => page.locator("header").getByRole("status");

export async function arm(page: Page) {
  // It is refused until the signal has settled and the device stands.
  await expect(async () => {
    if (await button(page, "Arm").isVisible()) await button(page, "Arm").click({ timeout: 5000 });
    await expect(status(page)).toHaveText("Armed", { timeout: 2000 });
  }).toPass({ timeout: 90_000 });
}

/** It can hold the page up for over a second, so do not use it while a device is armed. */
export async function audit(page: Page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)).toEqual([]);
}

/** Holds back the next request to `route`, to picture the page while it waits. */
export async function shootWaiting(page: Page, route: string, name: string) {
  await page.route(
    `**/api/${route}`,
    async (request) => {
      await shoot(page, name);
      await request.continue();
    },
    { times: 1 },
  );
}

/** With AMBULA_SCREENSHOTS=FOLDER, keeps a picture at each of two sizes. */
export async function shoot(page: Page, name: string) {
  const folder = process.env.AMBULA_SCREENSHOTS;
  for (const [width, height] of folder
    ? [
        [1920, 1080],
        [1366, 768],
      ]
    : []) {
    await page.setViewportSize({ width, height });
    await page.waitForTimeout(150);
    await page.screenshot({ path: `${folder}/${name}-${width}.png` });
  }
}
