import { expect, type Page } from "@playwright/test";
import { audit, shoot, test } from "./fixtures";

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
async function script(page: Page, scene: object = { show: "blank", text: "", tone_hz: 0 }) {
  const shown = { scene, drawn: [] as number[] };
  await page.route("**/api/display", async (route) => {
    await new Promise((resolve) => setTimeout(resolve, 10));
    await route.fulfill({ json: shown.scene });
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
  const shown = await script(page);
  await page.goto(ambula.participant);
  await page.getByRole("button", { name: "Full screen" }).click();
  await page.evaluate(() => document.exitFullscreen().catch(() => undefined));
  const protocols = (await ambula.api("catalogue")).studies.flatMap((study) => study.protocols);
  expect(new Set(protocols.map((protocol) => protocol.name)).size).toBe(19);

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
  await page.setViewportSize({ width: 400, height: 240 });
  await page.addInitScript({ path: "node_modules/iwer/build/iwer.min.js" });
  await page.addInitScript(
    "new IWER.XRDevice(IWER.metaQuest3).installRuntime({ forceInstall: true })",
  );
  await page.goto(ambula.participant);
  await ambula.api("setup", { subject: "P01", recipe: "gait" });
  await ambula.api("run", { protocol: "gait-vr" });
  await page.getByRole("button", { name: "Enter VR" }).click();
  await expect(page.locator("canvas[role=img]")).toHaveAttribute("data-in-headset", "true");
  await expect.poll(() => ambula.read("events.tsv")).toContain("cue drawn");
  expect(await walked(page)).toBe(0);

  const look = await ambula.api("display");
  const shown = await script(page, look);
  for (const cause of ["avatar_walks", "walking"]) {
    const before_m = await walked(page);
    shown.scene = { ...look, [cause]: true };
    await expect.poll(() => walked(page)).toBeGreaterThan(before_m + 0.3);
    await expect
      .poll(async () => Math.abs(await hip_rad(page)), { intervals: [50] })
      .toBeGreaterThan(0.2);
    shown.scene = look;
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
