// A Chromium in a window on a virtual screen, with the keys and the mouse of the X server. A headless
// one opens no list or menu, and its pages are always visible and focused.
import { chromium, expect, type Locator, type Page } from "@playwright/test";
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { OFTEN, test as base } from "./fixtures";

async function firstMatch(stream: Readable | null, pattern: RegExp): Promise<string> {
  let text = "";
  stream?.on("data", (bytes) => (text += bytes));
  await expect.poll(() => text, OFTEN).toMatch(pattern);
  return pattern.exec(text)?.[1] ?? "";
}

function desktopOf(page: Page, env: NodeJS.ProcessEnv) {
  /** Runs xdotool's commands, such as "key space". */
  const input = (commands: string) =>
    execFileSync("xdotool", commands.split(" "), { env, encoding: "utf8" }).trim();
  /** Gives the command that moves the pointer to the middle of an element. */
  const moveTo = (target: Locator) =>
    target.evaluate((element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      const left = screenX + (outerWidth - innerWidth) / 2;
      const top = screenY + outerHeight - innerHeight;
      return `mousemove ${Math.round(left + x + width / 2)} ${Math.round(top + y + height / 2)}`;
    });
  const click = async (target: Locator) => input(`${await moveTo(target)} click 1`);
  /** The keyboard stays in the address bar until the page is clicked. */
  const open = async (address: string) => {
    await page.goto(address);
    await click(page.locator(".brand"));
    await page.waitForFunction(() => document.hasFocus());
  };
  return { page, input, moveTo, click, open };
}

export type Desktop = ReturnType<typeof desktopOf>;

export const test = base.extend<{ desktop: Desktop }>({
  desktop: async ({ launchOptions }, use) => {
    const home = mkdtempSync(join(tmpdir(), "ambula-desktop-"));
    const env: NodeJS.ProcessEnv = { PATH: process.env.PATH, HOME: home };
    const children: ChildProcess[] = [];
    const start = (program: string, words: string[]) => {
      const child = spawn(program, words, { env });
      children.unshift(child);
      return child;
    };
    try {
      const flags = "-displayfd 1 -nolisten tcp -screen 0 1400x900x24 -ardelay 200";
      const screen = start("Xvfb", flags.split(" "));
      env.DISPLAY = `:${await firstMatch(screen.stdout, /(\d+)\n/)}`;
      // Without a window manager, no window can be minimised or lose the focus.
      await firstMatch(start("openbox", ["--startup", "echo ready"]).stdout, /(ready)/);
      const { stderr } = start(launchOptions.executablePath ?? "chromium", [
        ...(launchOptions.args ?? []),
        `--user-data-dir=${home}`,
        "--remote-debugging-port=0",
        "--no-sandbox",
        "--test-type",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--password-store=basic",
        "--start-maximized",
        "about:blank",
      ]);
      // With its defaults, Playwright would make every page believe that it has the focus.
      const browser = await chromium.connectOverCDP(await firstMatch(stderr, /(ws:\S+)\n/), {
        noDefaults: true,
      });
      const [context] = browser.contexts();
      await use(desktopOf(context.pages()[0] ?? (await context.waitForEvent("page")), env));
    } finally {
      for (const child of children) {
        if (child.exitCode === null && child.kill()) await once(child, "exit");
      }
      rmSync(home, { recursive: true, maxRetries: 10 });
    }
  },
});
