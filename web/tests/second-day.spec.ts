import { expect, type Locator } from "@playwright/test";
import { arm, OFTEN, shoot, skipCountdown, test } from "./fixtures";

test("a second day begins with a warm start, and has short walks while the switch is held", async ({
  ambula,
  page,
  display,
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
  await expect(button("Choose that run")).toBeVisible();
  await button("Go on to train").click();
  await button("Warm start").click();
  await expect(page.getByLabel(/, warm start/)).toBeChecked();
  await expect(page.getByText("Ready.", { exact: true })).toBeVisible();
  await shoot(page, "4-warm-start");
  await button("Keep it, and go on").click();

  await page.getByLabel("Enabling switch").check();
  await skipCountdown(page);
  await expect(page.getByText(/each walk ends by itself after \d+ s/)).toBeVisible();
  await shoot(page, "5-short-walks");
  await button("Start the run").click();
  await expect(page.getByText("has not passed a test of stopping")).toBeVisible();
  await expect(display.getByText("Each walk ends by itself after a few steps.")).toBeVisible();
  await shoot(display, "display-short-walks");
  await arm(page, ambula);
  // With such thresholds, even rest asks to walk.
  await ambula.api("tune", { start: 0.18, stop: 0.16 });
  await expect(page.getByText(/Starts held back: [1-9]/)).toBeVisible();
  await expect(page.getByRole("figure")).toHaveText("Standing");
  await shoot(page, "5-switch");
  // Each further press of a key that is down is a repeat. windowed.spec.ts tests letting go.
  const holdUntil = (shown: Locator) =>
    expect.poll(() => page.keyboard.down("e").then(() => shown.isVisible()), OFTEN).toBe(true);
  await expect(display.getByRole("status")).toHaveText("Imagine walking, for a few steps");
  await holdUntil(page.getByRole("figure").getByText("Walking"));
  await holdUntil(page.getByText("The next walk waits until the rhythms have recovered."));
  // The rhythms may recover before the device stands, and then this comes only after a later walk.
  await holdUntil(display.getByRole("status").getByText("Relax, until the bar has fallen"));
  await shoot(page, "5-awaits-rest");
  await shoot(display, "display-awaits-rest");
  // This is how a release that the page has missed looks to it.
  await expect(page.getByText("Released: the device stands.")).toBeVisible();
  expect((await ambula.api("state")).run.latched).toEqual([]);
});

test("a calibration while the device walks earns long walks, and the test's result is shown", async ({
  ambula,
  page,
}) => {
  const press = (name: string) => page.getByRole("button", { name, exact: true }).click();
  await ambula.api("setup", { subject: "P01", skill: 1 });
  await ambula.record("calibration");
  await page.goto(ambula.operator);
  await press("3 Calibrate");
  await press("Choose that run");
  await page.getByLabel("Fast-forward").check();
  await press("Start the run");
  await press("Go on to train");
  await press("Train");
  await expect(page.getByText("Ready.", { exact: true })).toBeVisible();
  await expect(page.getByText(/^Walks may be long/)).toBeVisible();
  await expect(page.getByText("Not tested today.")).toBeVisible();
  await press("Keep it, and go on");
  await expect(page.getByRole("radio", { name: /^free / })).toBeChecked();
  await page.getByRole("radio", { name: /^start-stop-test / }).check();
  await page.getByLabel("Fast-forward").check();
  await press("Start the run");
  await expect(page.getByText(/^Today's test has/)).toBeVisible();
  await press("4 Train");
  await expect(page.getByText(/^Today's test has/)).toBeVisible();
});
