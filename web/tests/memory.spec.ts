import { expect, type Page } from "@playwright/test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, SHORT_CALIBRATION, test } from "./fixtures";

const darkButton = (page: Page) => page.locator(".title button.next");

test("the chosen model stays, with its own features and with what was found against it", async ({
  ambula,
  page,
}) => {
  await ambula.api("setup", { subject: "P01", skill: 1 });
  const recording = await ambula.record("calibration", SHORT_CALIBRATION);
  await ambula.train(recording, "tangent");
  await ambula.train(recording, "psd");
  await page.goto(ambula.operator);
  await button(page, "4 Train").click();
  await expect(page.getByLabel("002-psd")).toBeChecked();
  await page.getByTitle(/^Cz:40 Hz/).click();
  await page.getByLabel("001-tangent").check();
  await expect(page.locator(".fisher [aria-pressed=true]")).toHaveCount(0);
  await page.getByLabel("Most false starts a minute").pressSequentially("3,5");
  await expect(page.getByLabel("Most false starts a minute")).toHaveValue("3.5");

  const { name } = (await ambula.api("history")).results[recording];
  await ambula.api("exclude", { subject: "P01", run: name, reason: "The cap was loose" });
  await page.reload();
  await expect(page.getByLabel("001-tangent, in doubt")).toBeChecked();
  await expect(darkButton(page)).toHaveText("Go back to calibrate");
  await button(page, "5 Control").click();
  await expect(page.getByLabel("The one to use")).toHaveValue(/001-tangent/);
  await button(page, "Start the run").click();
  await expect(button(page, "Arm")).toBeVisible();
  await expect(page.getByRole("alert")).toContainText("has since been excluded");

  // A refusal goes with its cause, and STOP before the end is no failure.
  await page.getByLabel("Start at").fill("7");
  await page.keyboard.press("Enter");
  await expect(page.getByText("The stop threshold must be")).toBeVisible();
  await ambula.api("stop", {});
  await ambula.api("end", {});
  await expect(page.locator(".notice.good")).toContainText("was stopped, and then ended");
  await expect(page.getByText("The stop threshold must be")).toBeHidden();

  const ending = "free_run-01_summary.json";
  const summary = JSON.parse(ambula.read(ending));
  summary.faults = Array(6).fill(summary.faults[0]);
  const stored = join("derivatives/ambula", summary.recording.replace("eeg.vhdr", "summary.json"));
  writeFileSync(join(ambula.study, stored), JSON.stringify(summary));
  await button(page, "7 Report").click();
  await page.reload();
  await expect(page.getByRole("group", { name: "Faults" }).locator(".notice")).toHaveCount(6);
  await button(page, "Next participant").click();
  await expect(page.getByLabel("Code, never a name")).toHaveValue("");
  await expect(page.getByRole("alert")).toBeHidden();
});

test("a rehearsal keeps the amplifier, and the dark button leads through the whole day", async ({
  ambula,
  page,
}) => {
  const amplifier = { source: "rda:127.0.0.1:1", montage: "C3,Cz,C4" };
  await ambula.api("setup", { subject: "P01", recipe: "step", ...amplifier });
  await page.goto(ambula.operator);
  await page.getByLabel("EEG source").selectOption("sim");
  await button(page, "Check the signal").click();
  await button(page, "Go on to calibrate").click();
  await page.getByLabel("Fast-forward").check();
  const done = async () => (await ambula.api("history")).runs.length;
  for (const [index, name] of ["familiarization", "calibration", "calibration"].entries()) {
    await expect(page.getByRole("radio", { name: `step-${name} ` })).toBeChecked();
    await page.getByLabel("Steps with each foot").fill("1");
    await page.getByLabel("Rests").fill("1");
    await expect(darkButton(page)).toHaveText("Start the run");
    await darkButton(page).click();
    await expect.poll(done).toBe(index + 1);
    await expect(page.getByText(`step-${name} is complete`)).toBeVisible();
  }
  await expect(darkButton(page)).toHaveText("Go on to train");

  await button(page, "1 Set up").click();
  await page.getByLabel("EEG source").selectOption("rda:");
  await expect(page.getByLabel("Host:port")).toHaveValue("127.0.0.1:1");
  await expect(page.getByLabel("Channels' names")).toHaveValue("C3,Cz,C4");
});

test("a timed decoder is offered no map of rhythms to train psd on", async ({ ambula, page }) => {
  await ambula.api("setup", { subject: "P01", recipe: "reach", skill: 1 });
  await ambula.train(await ambula.record("reach-calibration"), "readiness");
  await page.goto(ambula.operator);
  await button(page, "4 Train").click();
  await expect(page.getByLabel("001-readiness")).toBeChecked();
  await expect(page.getByText(/psd|false starts a minute/)).toBeHidden();
});
