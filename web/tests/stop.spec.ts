import { expect, type Locator, type Page } from "@playwright/test";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { type Ambula, shoot, start, status, test } from "./fixtures";

const alarm = (page: Page): Locator => page.getByText("STOP has not got through");

/** Begins a run that needs no model. It stays disarmed, so only a STOP can latch a fault. */
async function beginRun(ambula: Ambula, device = "sim"): Promise<void> {
  await ambula.api("end", {});
  await expect.poll(async () => (await ambula.api("state")).run?.ended ?? true).toBe(true);
  await ambula.api("setup", { subject: "P01", recipe: "step", device, max_silence_s: 2 });
  expect(await ambula.api("run", { protocol: "step-familiarization" })).toEqual({});
}

async function faults(ambula: Ambula): Promise<string[]> {
  return (await ambula.api("state")).run.latched.map((entry: { fault: string }) => entry.fault);
}

/** Stands between the browser and Ambula, and swallows the requests that match `swallows`. */
async function relay(pageUrl: string) {
  const url = new URL(pageUrl);
  const port = Number(url.port);
  const sockets: Socket[] = [];
  const link = { swallows: /^$/, nSwallowed: 0, url: "", close: (): void => undefined };
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    sockets.push(near, far);
    far.pipe(near);
    let isDead = false;
    near.on("data", (bytes) => {
      if (!isDead && (isDead = link.swallows.test(String(bytes)))) ++link.nSwallowed;
      if (!isDead) far.write(bytes);
    });
    near.on("error", () => undefined).on("close", () => far.destroy());
    far.on("error", () => undefined).on("close", () => isDead || near.destroy());
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  url.port = String((server.address() as AddressInfo).port);
  link.url = url.href;
  link.close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return link;
}

test("on the display Escape, Space and leaving the full screen stop, and other keys do not", async ({
  ambula,
  page,
}) => {
  await page.goto(ambula.participant);
  const begin = page.getByRole("button", { name: "Full screen" });
  for (const key of ["Escape", "Space"]) {
    await beginRun(ambula);
    await page.keyboard.press("a");
    await begin.focus();
    expect(await faults(ambula)).toEqual([]);
    await page.keyboard.press(key);
    await expect.poll(() => faults(ambula)).toEqual(["emergency_stop"]);
    await expect(begin).toBeVisible();
  }
  await beginRun(ambula);
  await begin.click();
  await page.waitForFunction(() => document.fullscreenElement);
  expect(await faults(ambula)).toEqual([]);
  await page.evaluate(() => document.exitFullscreen());
  await expect.poll(() => faults(ambula)).toEqual(["emergency_stop"]);
});

test("STOP and the heartbeat pass six requests that hang, and an arming behind them is withdrawn", async ({
  ambula,
  page,
}) => {
  const link = await relay(ambula.operator);
  await beginRun(ambula);
  await page.goto(link.url);
  await expect(page.getByRole("figure")).toHaveText("Standing");
  link.swallows = /^POST \/api\/report/;
  await page.evaluate(() => {
    for (let i = 0; i < 12; ++i) fetch("/api/report", { method: "POST" }).catch(() => undefined);
  });
  await expect.poll(() => link.nSwallowed).toBe(6);
  const withdrawn = page.waitForEvent("requestfailed", (request) => request.url().endsWith("/arm"));
  await page.getByRole("button", { name: "Arm", exact: true }).click();
  await page.keyboard.press("Escape");
  await expect(status(page)).toHaveText("Stopped");
  await withdrawn;
  expect(link.nSwallowed).toBe(6);
  link.close();
});

for (const role of ["operator", "participant"] as const) {
  test(`the ${role}'s page sounds an alarm and sends a lost STOP until it is acknowledged`, async ({
    ambula,
    page,
  }) => {
    await page.addInitScript(() => {
      OscillatorNode.prototype.start = new Proxy(OscillatorNode.prototype.start, {
        apply(begin, tone) {
          document.body.dataset.hasSounded = "true";
          begin.call(tone);
        },
      });
    });
    const link = await relay(ambula[role]);
    await beginRun(ambula);
    await page.goto(link.url);
    await expect(page.getByText(/Waiting to be armed|Please wait/)).toBeVisible();
    link.swallows = /^POST \/api\/stop/;
    await page.keyboard.press("Space");
    await expect(alarm(page)).toBeVisible();
    await expect(page.locator("body")).toHaveAttribute("data-has-sounded", "true");
    await expect.poll(() => link.nSwallowed).toBeGreaterThan(6);
    await shoot(page, `stop-lost-${role}`);
    expect(await faults(ambula)).toEqual([]);
    link.swallows = /^$/;
    await expect(alarm(page)).toBeHidden();
    expect(await faults(ambula)).toEqual(["emergency_stop"]);

    // Once it is acknowledged it is sent no more, or it would stop the next run too.
    await beginRun(ambula);
    await page.waitForTimeout(1000);
    expect(await faults(ambula)).toEqual([]);
    link.close();
  });
}

test("after a lost link to Ambula or to the device, its state is unknown", async ({
  ambula,
  page,
  context,
}) => {
  const device = start("device-sim", "--listen", "tcp:0", "--duration", "600");
  await beginRun(ambula, await device.find(/Ready at (\S+)\n/));
  const link = await relay(ambula.operator);
  await page.goto(link.url);
  await page.getByRole("button", { name: /^STOP/ }).click();
  await expect(status(page)).toHaveText("Stopped");

  await expect(page.getByRole("figure")).toHaveText("Standing");
  link.swallows = /^GET/;
  await expect(status(page)).toHaveText("Device state unknown");
  await expect(page.getByRole("figure")).toHaveText("Unknown");
  link.swallows = /^$/;
  await expect(status(page)).toHaveText("Stopped");
  await expect(page.getByRole("figure")).toHaveText("Standing");

  device.kill();
  await expect(page.getByText("Silent device.")).toBeVisible();
  await expect(status(page)).toHaveText("Device state unknown");
  await expect(page.getByRole("figure")).toHaveText("Unknown");
  await shoot(page, "device-unknown");
  const display = await context.newPage();
  await display.goto(ambula.participant);
  await expect(display.getByRole("alert")).toHaveText("The device's state is unknown.");
  await shoot(display, "device-unknown-display");
  link.close();
});
