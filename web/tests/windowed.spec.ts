// STOP and the enabling switch, with real key and mouse events.
import { expect, type Locator } from "@playwright/test";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Desktop, test } from "./desktop";
import { type Ambula, button, OFTEN, SHORT_CALIBRATION, status } from "./fixtures";

// What a key or a click does has happened by then. No test here waits this long if it passes.
const SOON = { timeout: 5000 };
// What the browser opens is open by then.
const OPENING_MS = 200;

const runOf = async (ambula: Ambula) => (await ambula.api("state")).run;

const soon = <T>(look: () => T, message?: string) =>
  expect.poll(look, { message, ...SOON, ...OFTEN });

async function arm(ambula: Ambula, { page }: Desktop) {
  await expect
    .poll(async () => (await ambula.api("arm", {})) && (await runOf(ambula)).armed, OFTEN)
    .toBe(true);
  await expect.poll(() => status(page).innerText(), OFTEN).toBe("Armed");
}

async function expectStop(ambula: Ambula, after: string, fault = "emergency_stop") {
  await soon(async () => (await runOf(ambula)).latched[0]?.fault, after).toBe(fault);
}

/**
 * Arming again takes seconds. So this answers each STOP in Ambula's place, and the run stays armed.
 * Playwright's own routes would hold up the heartbeat too.
 */
async function catchStops({ page, input }: Desktop) {
  const caught = await page.evaluateHandle(() => {
    const caught = { nStops: 0, send: fetch };
    const { send } = caught;
    window.fetch = async (address, init) => {
      if (address !== "/api/stop") return send(address, init);
      ++caught.nStops;
      return Response.json({});
    };
    return caught;
  });
  let nExpected = 0;
  return {
    async expectSent(commands: string, place: string, nStops = 1) {
      nExpected += nStops;
      input(commands);
      const count = () => caught.evaluate((it) => it.nStops);
      await soon(count, `${commands}, after "${place}"`).toBe(nExpected);
    },
    letThrough: () => caught.evaluate(({ send }) => void (window.fetch = send)),
  };
}

/** Begins the run that has the most controls. Its model always asks to walk. */
async function beginControl(ambula: Ambula, desktop: Desktop, order: object = {}) {
  await ambula.api("setup", { subject: "P01", skill: 1, max_silence_s: 2 });
  const model = await ambula.train(await ambula.record("calibration", SHORT_CALIBRATION), "auto");
  copyFileSync("../tests/fixtures/long-walk.toml", join(ambula.study, "long-walk.toml"));
  const thresholds = { start: 0.18, stop: 0.16 };
  const run = { protocol: "long-walk.toml", model, thresholds, ignore_chance: true, ...order };
  expect(await ambula.api("run", run)).toEqual({});
  await desktop.open(ambula.operator);
  await expect(desktop.page.getByLabel("Between rows")).toBeVisible();
  await arm(ambula, desktop);
}

async function beginManual(ambula: Ambula) {
  expect(await ambula.api("run", { protocol: "manual" })).toEqual({});
}

/** Gives, for each control on the screen, its name and a function that opens or focuses it. */
async function controlsOf({ page, click }: Desktop) {
  const kinds = "a, button, input, select, textarea, iframe, summary, [tabindex]";
  const controls = await page.locator(`:is(${kinds}):visible:not(:disabled)`).all();
  expect(controls.length).toBeGreaterThan(8);
  const describe = async (control: Locator) => ({
    name: await control.evaluate((it) => (it.closest("label") ?? it).textContent ?? ""),
    async engage() {
      // A click on a button would do its job, and open nothing.
      if (await control.evaluate((it) => it.matches("button"))) return control.focus();
      await control.blur();
      await click(control);
      // Or a key could overtake the click on a busy computer, and nothing would be tested.
      await soon(() => control.evaluate((it) => it.matches(":focus")), "focused").toBe(true);
      await sleep(OPENING_MS);
    },
  });
  return Promise.all(controls.map(describe));
}

test("STOP gets through with each control open or focused", async ({ ambula, desktop }) => {
  await beginControl(ambula, desktop);
  const clickStop = `${await desktop.moveTo(button(desktop.page, /^STOP/))} click 1`;
  const { expectSent, letThrough } = await catchStops(desktop);
  for (const { name, engage } of await controlsOf(desktop)) {
    for (const stop of ["key space", "key Escape", clickStop]) {
      await engage();
      // The button sends one as it goes down, and one for the click.
      await expectSent(stop, name, stop === clickStop ? 2 : 1);
    }
  }
  expect(await runOf(ambula)).toMatchObject({ latched: [], armed: true, paused: false });
  await letThrough();
  desktop.input(clickStop);
  await expectStop(ambula, "a click");
});

test("no menu, drag, shortcut or new control takes the keys, and Help passes them on", async ({
  ambula,
  desktop,
}) => {
  const { page, input, moveTo, click } = desktop;
  await ambula.api("setup", { subject: "P01" });
  await beginManual(ambula);
  await desktop.open(ambula.operator);
  const heading = await moveTo(page.getByRole("heading", { name: "Log" }));
  const word = `${heading} mousemove_relative -- -150 0`;
  const gestures = [
    `${heading} click 3`,
    `key ctrl+a ${await moveTo(page.locator(".who b"))} mousedown 1 sleep 0.2 ${heading} sleep 0.1 ${word}`,
    ...["Menu", "alt", "F10", "F6", "alt+f", "ctrl+p", "ctrl+s", "ctrl+f"].map((it) => `key ${it}`),
  ];
  await arm(ambula, desktop);
  const { expectSent, letThrough } = await catchStops(desktop);
  for (const gesture of gestures) {
    input(gesture);
    await sleep(OPENING_MS);
    await expectSent("key space mouseup 1", gesture);
  }
  await letThrough();
  input("key space");
  await expectStop(ambula, "Space");

  const opened = page.context().waitForEvent("page");
  await click(page.getByRole("link", { name: "Help" }));
  await (await opened).waitForLoadState();
  await arm(ambula, desktop);
  await expect(page.getByText("go to another window")).toBeVisible(SOON);
  input("key Escape");
  await expectStop(ambula, "Escape in Help");

  // These stand for a page that is written without a thought of STOP.
  await arm(ambula, desktop);
  await page.locator("main").evaluate((main) => {
    const fields = ["text", "date", "time", "color", "file"].map((it) => `<input type=${it}>`);
    main.insertAdjacentHTML(
      "afterbegin",
      `<p id=new><select></select><input type=number list=a><iframe></iframe><a href=/>a</a>${fields.join("")}`,
    );
  });
  await expect(page.locator("#new > :visible")).toHaveCount(0, SOON);
});

test("what is open when another client arms is closed, or else stops the device", async ({
  ambula,
  desktop,
}) => {
  const { page, input, moveTo, click } = desktop;
  await ambula.api("setup", { subject: "P01" });
  await desktop.open(ambula.operator);
  const end = async () => {
    await ambula.api("end", {});
    await expect(status(page)).toHaveText("No run");
  };
  await click(page.getByLabel("EEG source"));
  await expect(page.locator("select:open")).toBeVisible(SOON);
  await beginManual(ambula);
  await arm(ambula, desktop);
  input("key space");
  await expectStop(ambula, "Space, after a list");
  await end();

  await button(page, "Records").click();
  for (const [control, mouseButton] of [
    [page.getByRole("heading", { level: 1 }), 3],
    [page.getByLabel("Files, with"), 1],
  ] as const) {
    await button(page, "Records").click();
    await control.evaluate((it) => {
      for (const type of ["contextmenu", "click"])
        it.addEventListener(type, () => it.setAttribute("data-has-opened", ""));
    });
    input(`${await moveTo(control)} click ${mouseButton}`);
    await expect(control).toHaveAttribute("data-has-opened", "", SOON);
    await sleep(OPENING_MS);
    await beginManual(ambula);
    await soon(async () => {
      // Arming again after the fault would clear its banner before the page is read.
      if ((await runOf(ambula)).arming.state === "disarmed") await ambula.api("arm", {});
      return page.getByRole("alert").allInnerTexts();
    }).toEqual([expect.stringContaining("a menu or dialog was open")]);
    input("key Escape");
    await click(page.locator(".brand"));
    await arm(ambula, desktop);
    await sleep(OPENING_MS);
    expect((await runOf(ambula)).armed).toBe(true);
    await end();
  }
});

test("the switch is held only while its key is, whatever has the input", async ({
  ambula,
  desktop,
}) => {
  const { page, input, click } = desktop;
  await beginControl(ambula, desktop, { enabling_switch: "console" });
  const isHeld = async () => (await runOf(ambula)).enabling_switch.held;
  const hold = async () => {
    input("keydown e");
    await soon(isHeld).toBe(true);
  };
  const expectRelease = (message: string) => soon(isHeld, message).toBe(false);
  const expectStillReleased = async () => {
    await sleep(1000);
    expect(await runOf(ambula)).toMatchObject({
      armed: true,
      device_stands: true,
      enabling_switch: { held: false },
    });
  };
  for (const { name, engage } of await controlsOf(desktop)) {
    await hold();
    await engage();
    expect(await isHeld(), name).toBe(true);
    input("keyup e");
    await expectRelease(`let go on "${name}"`);
  }
  await expect(page.getByLabel("Start at")).toHaveValue("0.18");

  expect((await runOf(ambula)).latched).toEqual([]);

  // The browser's own menu takes the release, and no page can prevent that.
  await hold();
  await expect(page.getByRole("figure")).toHaveText("Walking");
  input("mousemove 1378 62 click 1 sleep 0.3 keyup e");
  await expectRelease("let go over the browser's menu");
  await click(page.locator(".brand"));
  await expect(page.getByRole("figure")).toHaveText("Standing");
  await expectStillReleased();

  // The key and a gamepad's button stay down while the focus goes to the address bar, and comes back.
  const setGamepad = (pressed: boolean) =>
    page.evaluate(`void (navigator.getGamepads = () => [{ buttons: [{ pressed: ${pressed} }] }])`);
  await click(page.locator(".brand"));
  await setGamepad(true);
  await soon(isHeld, "by the gamepad").toBe(true);
  await hold();
  input("mousemove 700 62 click 1");
  await expectRelease("without the focus");
  await expect(page.getByRole("figure")).toHaveText("Standing");
  await click(page.getByRole("heading", { name: "Log" }));
  await page.waitForFunction(() => document.hasFocus());
  await expectStillReleased();
  input("keyup e");
  await hold();
  input("keyup e");
});

test("a double click is one press, and a hidden console is no operator", async ({
  ambula,
  desktop,
}) => {
  const { page, input, moveTo } = desktop;
  await ambula.api("setup", { subject: "P01" });
  await beginManual(ambula);
  await desktop.open(ambula.operator);
  const pressTwice = async (name: string, gap_s: number) => {
    await expect(button(page, name)).toBeEnabled();
    input(`${await moveTo(button(page, name))} click 1 sleep ${gap_s} click 1 sleep 0.3`);
    return runOf(ambula);
  };
  // The second gap is too long for a double click.
  for (const gap_s of [0.2, 0.55]) {
    expect(await pressTwice("Arm", gap_s)).toMatchObject({ armed: true });
    expect(await pressTwice("Pause", gap_s)).toMatchObject({ paused: true });
    expect(await pressTwice("Resume", gap_s)).toMatchObject({ paused: false });
    expect(await pressTwice("Disarm", gap_s)).toMatchObject({ armed: false });
  }
  await button(page, "Pause").focus();
  input("keydown Return sleep 1.2 keyup Return key Return sleep 0.3");
  expect(await runOf(ambula)).toMatchObject({ paused: true });

  const id = input("getactivewindow");
  for (const [hide, show] of [
    [`windowminimize ${id}`, `windowactivate ${id}`],
    ["key ctrl+t", "key ctrl+w"],
  ]) {
    await arm(ambula, desktop);
    input(hide);
    await expectStop(ambula, hide, "operator_lost");
    // Another client's arming then lasts only as long as that client's own heartbeat.
    await expect
      .poll(async () => (await ambula.api("arm", {})) && (await runOf(ambula)).armed, OFTEN)
      .toBe(true);
    await sleep(1300);
    const { armed, summary } = await runOf(ambula);
    expect(armed).toBe(false);
    expect(summary.faults.at(-2).detail).toContain("hidden, minimised");
    input(show);
    await expect(page.getByRole("alert")).toContainText("Operator lost");
  }
});
