import { expect, type Page } from "@playwright/test";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type Ambula,
  audit,
  button,
  OFTEN,
  shoot,
  SHORT_CALIBRATION,
  start,
  test,
} from "./fixtures";

const AREAS = [false, true, false, true, false].map((stop) => ({ stop, length_m: 2 }));
const RUNNING = {
  feedback: "decoder",
  bars: [0.3, 0.7],
  goals: [0.8, 0.8],
  areas: AREAS,
  area: 1,
  distance_m: 3,
};

/** Stands in for the run, so that no phase has to be waited for. */
async function script(page: Page, ambula: Ambula) {
  const first = await ambula.api("display");
  const shown = { scene: {}, drawn: [] as number[] };
  await page.route("**/api/display", async (route) => {
    await new Promise((resolve) => setTimeout(resolve, 10));
    await route.fulfill({ json: { ...first, ...shown.scene } });
  });
  await page.route("**/api/drawn", (route) => {
    shown.drawn.push(route.request().postDataJSON().serial);
    return route.fulfill({ json: {} });
  });
  return shown;
}

const walked = async (page: Page) =>
  Number(await page.locator("canvas[role=img]").getAttribute("data-walked-m"));

const hip_rad = async (page: Page) =>
  Number(await page.locator("canvas[role=img]").getAttribute("data-hip-rad"));

/** IWER implements the WebXR specification in the page. No real headset is involved. */
async function plugInHeadset(page: Page) {
  await page.setViewportSize({ width: 400, height: 240 });
  await page.addInitScript({ path: "node_modules/iwer/build/iwer.min.js" });
  await page.addInitScript(`
    window.headset = new IWER.XRDevice(IWER.metaQuest3);
    headset.installRuntime({ forceInstall: true });`);
  // Keeps what the board in the corridor says now, and all that it has said.
  await page.addInitScript(`
    const pen = CanvasRenderingContext2D.prototype;
    const { fillText, reset } = pen;
    Object.assign(window, { board: "", said: "" });
    pen.reset = function () { board = ""; said += "| "; reset.call(this); };
    pen.fillText = function (text, ...place) {
      board += text + " ";
      said += text + " ";
      fillText.call(this, text, ...place);
    };`);
}

const board = (page: Page) => page.evaluate<string>("board");
const isInHeadset = (page: Page) => page.evaluate<boolean>("!!headset.activeSession");

test("cues are spoken once each, in the participant's language, and only if wanted", async ({
  ambula,
  page,
}) => {
  await page.addInitScript(() => {
    speechSynthesis.speak = ({ lang, text }) =>
      (document.body.dataset.spoken = `${document.body.dataset.spoken ?? ""}${lang} ${text}|`);
  });
  await ambula.api("setup", { subject: "P01", max_silence_s: 2 });
  await ambula.api("participant", { subject: "P01", language: "it" });
  await ambula.api("brief", { protocol: "still" });
  await page.goto(ambula.participant);
  await page.getByRole("button", { name: "Schermo intero" }).click();
  await expect(page.locator("html")).toHaveAttribute("lang", "it");
  await expect(page.locator("body")).not.toHaveAttribute("data-spoken");
  await ambula.api("next", {});
  await ambula.api("settings", { speaks: true });
  await ambula.api("setup", { subject: "P01", max_silence_s: 2 });
  await ambula.api("run", { protocol: "still", options: { each_s: "1" }, countdown_s: 3 });
  await expect(page.getByRole("timer")).toBeVisible();
  await expect(page.locator("body")).toHaveAttribute(
    "data-spoken",
    /it Si prepari\|it Non si muova, con gli occhi aperti\|.*it La serie è finita/,
  );
});

test("every phase of every protocol is drawn, sounded and timed", async ({ ambula, page }) => {
  await page.setViewportSize({ width: 640, height: 360 });
  await page.addInitScript(() => {
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function () {
      document.body.dataset.toneHz = String(this.frequency.value);
      start.call(this);
    };
  });
  const shown = await script(page, ambula);
  await page.goto(ambula.participant);
  await page.getByRole("button", { name: "Full screen" }).click();
  await page.evaluate(() => document.exitFullscreen().catch(() => undefined));
  const protocols = (await ambula.api("catalogue")).studies.flatMap((study) => study.protocols);
  expect(new Set(protocols.map((protocol) => protocol.name)).size).toBe(22);

  let serial = 0;
  const pictured = new Set();
  for (const text of new Set<string>(
    protocols.flatMap((protocol) => protocol.looks.map(JSON.stringify)),
  )) {
    const look = JSON.parse(text);
    shown.scene = { ...look, ...RUNNING, serial: ++serial };
    await expect.poll(() => shown.drawn, { intervals: [20] }).toContain(serial);
    const sign = `[data-symbol=${look.symbol}]`;
    const parts = {
      blank: ".stage:empty",
      cross: "[data-symbol=cross]",
      cue: sign,
      bar: "[role=meter][aria-valuenow='70']",
      bars: `.stage:has([aria-valuenow='30']):has([aria-valuenow='70']) ${sign}`,
      target: `[data-target='${look.angle_deg}']`,
      path: "[aria-label='On the path at 3.0 m']",
      corridor: `canvas[aria-label='A corridor. ${look.text}']`,
    };
    await expect(page.locator(parts[look.show]), text).toBeVisible();
    if (look.show !== "corridor") await expect(page.getByRole("status")).toHaveText(look.text);
    if (look.tone_hz > 0)
      await expect(page.locator("body")).toHaveAttribute("data-tone-hz", String(look.tone_hz));
    if (look.text && pictured.size < pictured.add(look.show).size) {
      await shoot(page, `display-${look.show}`);
      await audit(page);
    }
  }
});

test("in a headset the corridor follows the script, or else the device", async ({
  ambula,
  page,
}) => {
  await plugInHeadset(page);
  await page.goto(ambula.participant);
  await ambula.api("setup", { subject: "P01", recipe: "gait" });
  await ambula.api("run", { protocol: "gait-vr" });
  await page.getByRole("button", { name: "Enter VR" }).click();
  await expect(page.locator("canvas[role=img]")).toHaveAttribute("data-in-headset", "true");
  await expect.poll(() => ambula.read("events.tsv")).toContain("cue drawn");
  expect(await walked(page)).toBe(0);

  const shown = await script(page, ambula);
  for (const cause of ["avatar_walks", "walking"]) {
    const before_m = await walked(page);
    shown.scene = { [cause]: true };
    await expect.poll(() => walked(page)).toBeGreaterThan(before_m + 0.3);
    await expect
      .poll(async () => Math.abs(await hip_rad(page)), { intervals: [50] })
      .toBeGreaterThan(0.2);
    shown.scene = {};
    await expect(async () => {
      const at_m = await walked(page);
      await page.waitForTimeout(500);
      expect((await walked(page)) - at_m).toBeLessThan(0.02);
      expect(Math.abs(await hip_rad(page))).toBeLessThan(0.02);
    }).toPass();
  }
  await page.route("**/api/display", (route) => route.abort(), { times: 5 });
  await expect(page.getByRole("alert")).toBeVisible();
  await expect(page.getByRole("alert")).toBeHidden();
  await expect(page.locator("canvas[role=img]")).toHaveAttribute("data-in-headset", "true");
});

const SHORT_RUN_IN_VR = `
[trials.walk]
count = 2

[[phases]]
command = "START"
duration_s = 1.5
show = "corridor"
text = "Imagine walking"

[[phases]]
command = "STOP"
duration_s = 1.5
show = "cross"
text = "A short break"
`;

test("a whole run works inside the headset, which is entered before it", async ({
  ambula,
  page,
}) => {
  writeFileSync(join(ambula.study, "short.toml"), SHORT_RUN_IN_VR);
  await plugInHeadset(page);
  await page.goto(ambula.participant);
  await expect(button(page, "Enter VR")).toBeVisible();
  await ambula.api("setup", { subject: "P01", max_silence_s: 2 });
  await ambula.api("brief", { protocol: "short.toml" });
  await expect(page.getByRole("heading")).toHaveText("What to do");
  await button(page, "Enter VR").click();
  await expect.poll(() => board(page)).toMatch(/^What to do .* we will stop it\. $/);

  // Asking for the state is the operator's heartbeat.
  const until = (isDone: (run: Record<string, never>) => Promise<boolean> | boolean) =>
    expect.poll(async () => isDone((await ambula.api("state")).run), OFTEN).toBe(true);
  await ambula.api("run", { protocol: "short.toml", countdown_s: 1 });
  await until((run) => run.arming["obstacle"] === "");
  await ambula.api("arm", {});
  await until((run) => run.trials_done === 1);
  await ambula.api("pause", {});
  await until(async () => (await board(page)).includes("You can relax"));
  await ambula.api("resume", {});
  await until((run) => run.ended);
  await expect.poll(() => board(page)).toContain("The run is over");
  const trial = ["Get ready 1", "The device starts", "Imagine walking", "A short break"];
  expect(await page.evaluate("said")).toMatch(
    new RegExp(["What to do", ...trial, "Pause", ...trial, "Thank you"].join(".*")),
  );
  expect(await isInHeadset(page)).toBe(true);
  expect((await ambula.api("state")).run.summary.faults).toEqual([]);

  await ambula.api("run", { protocol: "short.toml" });
  await page.evaluate("headset.activeSession.end()");
  await until((run) => JSON.stringify(run.latched).includes("emergency_stop"));
  await expect(button(page, "Enter VR")).toBeVisible();
});

test("without the console, the headset's wearer reads the briefing and then begins", async ({
  ambula,
  page,
}) => {
  const rig = ["--source", "sim", "--device", "none", "--max-silence", "2", "--display", "0"];
  const run = start(
    "run",
    "--protocol",
    "gait-vr",
    "--out",
    ambula.study,
    "--subject",
    "A",
    ...rig,
  );
  await plugInHeadset(page);
  await page.goto(await run.find(/(http:\S+)/));
  await button(page, "Enter VR").click();
  await expect.poll(() => board(page)).toContain("What to do");
  await shoot(page, "headset-briefing");
  expect(() => ambula.read("log.tsv")).toThrow();
  await page.evaluate("headset.controllers.right.updateButtonValue('trigger', 1)");
  await expect.poll(() => board(page)).toContain("Get ready");
});

test("the bar of a controlled walk marks where it starts and where it stops", async ({
  ambula,
  page,
}) => {
  const shown = await script(page, ambula);
  const look = { show: "bar", symbol: "up", text: "Imagine walking, to start the device" };
  shown.scene = { ...look, serial: 1, feedback: "control", bars: [0.45, 0.55], goals: [0.6, 0.7] };
  await page.goto(ambula.participant);
  await expect(page.locator("[data-goal='0.40'] [data-symbol=stop]")).toBeVisible();
  await expect(page.locator("[data-goal='0.70'] [data-symbol=up]")).toBeVisible();
  await shoot(page, "display-thresholds");
});

test("the longest briefing fits the screen in each language", async ({ ambula, page }) => {
  await ambula.api("setup", { subject: "P01", skill: 1 });
  const model = await ambula.train(await ambula.record("calibration", SHORT_CALIBRATION), "mdm");
  await page.goto(ambula.participant);
  for (const language of ["de", "es", "it"]) {
    await ambula.api("participant", { subject: "P01", language });
    expect(await ambula.api("run", { protocol: "free", model, ignore_chance: true })).toEqual({});
    await expect(page.locator(`[lang=${language}] .screen p`)).toHaveCount(5);
    await shoot(page, `display-briefing-${language}`);
    const overflow_px = await page
      .locator(".screen")
      .evaluate((screen) => screen.scrollHeight - screen.clientHeight);
    expect(overflow_px, language).toBe(0);
    await ambula.api("end", {});
    await expect(page.locator("[data-screen=end]")).toBeVisible();
  }
});

/** Chooses a language that has no Latin letter, so that any text which escapes it stands out. */
async function speakInDigits(ambula: Ambula) {
  const english = readFileSync("../languages/en.toml", "utf8");
  mkdirSync(join(ambula.study, "code/languages"), { recursive: true });
  writeFileSync(
    join(ambula.study, "code/languages/xx.toml"),
    english.replace(/" = ".*"/g, (text) => text.replace(/[a-z]/gi, "7")),
  );
  await ambula.api("setup", { subject: "P01" });
  await ambula.api("participant", { subject: "P01", language: "xx" });
}

/** Gives each word that is seen or read aloud. The m of a distance is no word. */
async function latinWords(page: Page) {
  const texts = await page.evaluate(() => [
    document.title,
    document.body.textContent,
    ...[...document.querySelectorAll("[aria-label]")].map((one) => one.ariaLabel),
  ]);
  return [...texts, await page.evaluate("window.said")].join(" ").match(/[a-z]{2,}/gi) ?? [];
}

test("no text of the page escapes translation", async ({ ambula, page }) => {
  await speakInDigits(ambula);
  await plugInHeadset(page);
  await ambula.api("brief", { protocol: "path" });
  const shown = await script(page, ambula);
  await page.goto(ambula.participant);
  await expect(page.locator("button")).toHaveCount(2);
  expect(await latinWords(page)).toEqual([]);

  await page.evaluate("void (navigator.xr.requestSession = () => Promise.reject())");
  await page.locator("button.headset").click();
  await expect(page.getByRole("alert")).toBeVisible();
  expect(await latinWords(page)).toEqual([]);
  await page.evaluate("delete navigator.xr.requestSession");
  await page.locator("button.headset").click();
  await expect.poll(() => board(page)).toContain("777");

  const shows = ["blank", "cross", "cue", "bar", "bars", "corridor", "target", "path"];
  for (const [index, show] of shows.entries()) {
    shown.scene = { ...RUNNING, show, serial: index + 1, screen: "", title: "", lines: [] };
    await expect.poll(() => shown.drawn, OFTEN).toContain(index + 1);
    expect(await latinWords(page), show).toEqual([]);
  }

  shown.scene = { ...shown.scene, device_state_now: "UNKNOWN" };
  await expect(page.getByRole("alert")).toBeVisible();
  await page.route("**/api/*", (route) => route.abort());
  await page.keyboard.press("Escape");
  const { words } = await ambula.api("display");
  // The headset's wearer is told of all three as well.
  const alerts = [words.stop_failed, words.lost, words.unknown];
  await expect.poll(() => board(page)).toBe(`${alerts.join(" ")} `);
  await expect(page.getByRole("alert")).toHaveCount(2);
  expect(await latinWords(page)).toEqual([]);
});

test("a browser without 3D says so in the participant's language", async ({ ambula, page }) => {
  await speakInDigits(ambula);
  await page.addInitScript("HTMLCanvasElement.prototype.getContext = () => null");
  (await script(page, ambula)).scene = { show: "corridor" };
  await page.goto(ambula.participant);
  await expect(page.getByRole("alert")).toBeVisible();
  expect(await latinWords(page)).toEqual([]);
});
