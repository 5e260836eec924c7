import { expect } from "@playwright/test";
import { arm, button, shoot, skipCountdown, test } from "./fixtures";

test("a new person gets a generic model, fits it, and keeps their thresholds", async ({
  ambula,
  page,
}) => {
  for (const subject of ["P01", "P02"]) {
    await ambula.api("setup", { subject, recipe: "wheelchair", skill: 1, max_silence_s: 2 });
    await ambula.record("wheelchair-calibration");
  }
  await page.goto(ambula.operator);
  await button(page, "4 Train").click();
  for (const name of ["psd", "auto"]) await page.getByRole("checkbox", { name }).click();
  await button(page, "Build a generic model").click();
  await expect(page.getByRole("radio", { name: /, generic/ })).toBeChecked();
  const [generic] = (await ambula.api("history")).models;
  expect(generic.training.runs).toEqual([expect.stringContaining("sub-P01")]);
  await button(page, "Fit it to this person").click();
  await expect(page.getByRole("radio", { name: /, tuned/ })).toBeChecked();
  await shoot(page, "4-transfer");

  await button(page, "5 Control").click();
  const threshold = page.getByLabel("Threshold, hands");
  await threshold.fill("0.66");
  await threshold.blur();
  await page.getByLabel("Fast-forward").check();
  await shoot(page, "5-thresholds");
  await button(page, "Start the run").click();
  await expect(page.getByText("is complete")).toBeVisible();
  expect((await ambula.api("state")).run.tuning.first_class).toBe(0.66);
  await page.reload();
  await button(page, "5 Control").click();
  await expect(threshold).toHaveValue("0.66");
  await button(page, "Use the model's own").click();
  await expect(threshold).toHaveValue("0.8");
});

test("the operator walks the device without a decoder", async ({ ambula, page }) => {
  await ambula.api("setup", { subject: "P01", max_silence_s: 2 });
  await page.goto(ambula.operator);
  await button(page, "3 Calibrate").click();
  await page.getByLabel(/^manual/).check();
  await skipCountdown(page);
  await button(page, "Start the run").click();
  await arm(page, ambula);
  await button(page, "Walk").click();
  await expect(page.getByRole("figure")).toHaveText("Walking");
  await shoot(page, "3-manual");
  await button(page, "Stand").click();
  await expect(page.getByRole("figure")).toHaveText("Standing");
  expect((await ambula.api("state")).run.summary.dose.starts).toBe(1);
});
