import { expect } from "@playwright/test";
import { arm, shoot, skipCountdown, test } from "./fixtures";

test("a second day begins with a warm start, and walks only while the switch is held", async ({
  ambula,
  page,
}) => {
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  await ambula.api("setup", { subject: "P01", session: "1", skill: 1 });
  const recording = await ambula.record("calibration");
  await ambula.train(recording, "auto");
  await ambula.api("setup", { subject: "P01", session: "2", skill: 1, max_silence_s: 2 });

  await page.goto(ambula.operator);
  await button("4 Train").click();
  await expect(page.getByText("Not tried today.")).toBeVisible();
  await button("3 Calibrate").click();
  await expect(page.getByText(/re-anchor/)).toBeVisible();
  await page.getByLabel("Fast-forward").check();
  await shoot(page, "3-warm-start");
  await button("Start the run").click();
  await button("Go on to train").click();
  await button("Warm start").click();
  await expect(page.getByLabel(/, warm start/)).toBeChecked();
  await expect(page.getByText("Ready.", { exact: true })).toBeVisible();
  await shoot(page, "4-warm-start");
  await button("Keep it, and go on").click();

  await page.getByLabel("Enabling switch").check();
  await skipCountdown(page);
  await button("Start the run").click();
  await arm(page, ambula);
  // With such thresholds, even rest asks to walk.
  await ambula.api("tune", { start: 0.18, stop: 0.16 });
  await expect(page.getByText(/Starts held back: [1-9]/)).toBeVisible();
  await expect(page.getByRole("figure")).toHaveText("Standing");
  await shoot(page, "5-switch");
  for (const letGo of [() => page.keyboard.up("e"), () => page.dispatchEvent("body", "blur")]) {
    await page.keyboard.down("e");
    await expect(page.getByRole("figure")).toHaveText("Walking");
    await letGo();
    await expect(page.getByText("Released: the device stands.")).toBeVisible();
    await expect(page.getByRole("figure")).toHaveText("Standing");
  }
  expect((await ambula.api("state")).run.latched).toEqual([]);
});
