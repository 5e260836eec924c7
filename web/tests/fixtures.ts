import AxeBuilder from "@axe-core/playwright";
import { test as base, expect, type BrowserContext, type Page } from "@playwright/test";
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

/** Playwright's own pauses between looks grow to a second. It empties the list that it is given. */
export const OFTEN = {
  get intervals() {
    return [20];
  },
};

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
      await expect.poll(() => started.text, OFTEN).toMatch(pattern);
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
    /** Runs a protocol in fast-forward, and gives its recording. */
    async record(protocol: string, order: object = {}): Promise<string> {
      expect(await this.api("run", { protocol, fast_forward: true, ...order })).toEqual({});
      await expect.poll(async () => (await this.api("state")).run.ended, OFTEN).toBe(true);
      return (await this.api("state")).run.summary.recording;
    },
    /** Gives the new model's path. */
    async train(recording: string, decoder: string): Promise<string> {
      expect(await this.api("train", { runs: [recording], decoders: [decoder] })).toEqual({});
      await expect.poll(async () => (await this.api("state")).training.running, OFTEN).toBe(false);
      return (await this.api("history")).models.at(-1).path;
    },
    /** Copies a run of the study, with noise in place of one channel, and gives the new path. */
    copyWithOpenChannel(recording: string, channel: string, noise_uv = 40) {
      const header = readFileSync(join(study, recording), "utf8");
      const names = [...header.matchAll(/^Ch\d+=([^,]*),,/gm)].map((match) => match[1]);
      const bytes = readFileSync(join(study, recording.replace(/vhdr$/, "eeg")));
      let seed = 1;
      for (let at = 4 * names.indexOf(channel); at < bytes.length; at += 4 * names.length) {
        seed = (seed * 48271) % 2147483647;
        bytes.writeFloatLE(noise_uv * (seed / 2147483647 - 0.5), at);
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

function errorsOf(context: BrowserContext): string[] {
  const errors: string[] = [];
  context.on("weberror", (event) => errors.push(String(event.error())));
  return errors;
}

export type Ambula = Awaited<ReturnType<typeof serve>>;

export const SHORT_CALIBRATION = { options: { trials: "8", still: "no" } };

export const test = base.extend<{ ambula: Ambula; display: Page }>({
  ambula: async ({ context }, use) => {
    const errors = errorsOf(context);
    const study = mkdtempSync(join(tmpdir(), "ambula-"));
    const ambula = await serve(study);
    await use(ambula);
    for (const child of children.splice(0)) child.kill("SIGKILL");
    rmSync(study, { recursive: true, maxRetries: 5 });
    expect(errors).toEqual([]);
  },
  // The participant's page has a window of its own, as in a lab. A tab behind another is drawn once
  // a second, so that each click on it takes two.
  display: async ({ ambula, browser }, use) => {
    const context = await browser.newContext();
    const errors = errorsOf(context);
    const display = await context.newPage();
    await display.goto(ambula.participant);
    await use(display);
    await context.close();
    expect(errors).toEqual([]);
  },
});

export const button = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true });
export const status = (page: Page) => page.locator("header").getByRole("status");

/** Waits until Ambula says that it can be armed, and asks once. A refusal fails the test. */
export async function arm(page: Page, ambula: Ambula) {
  await expect(button(page, "Arm")).toBeVisible();
  await expect.poll(async () => (await ambula.api("state")).run.arming.obstacle, OFTEN).toBe("");
  await button(page, "Arm").click();
  await expect(status(page)).toHaveText("Armed", { timeout: 10_000 });
}

/** Saves three seconds after each arming. */
export const skipCountdown = (page: Page) => page.getByLabel("Countdown").selectOption("None");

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
