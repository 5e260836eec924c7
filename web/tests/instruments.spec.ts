import { expect } from "@playwright/test";
import { audit, button, shoot, test } from "./fixtures";

test("forms come from their files, and a study's report leads to its people", async ({
  ambula,
  page,
  context,
}) => {
  for (const subject of ["P02", "P01"]) {
    await ambula.api("setup", { subject, session: "1" });
    await ambula.record("still", { options: { each_s: "1" } });
  }
  await page.goto(ambula.operator);
  await button(page, "6 Questions").click();
  await button(page, "Ten-metre walk").click();
  await page.getByLabel("Timed distance (m)").fill("10");
  await page.getByLabel("First walk (s)").fill("23.4");
  await shoot(page, "instrument-walk");
  await button(page, "Score and store").click();
  await expect(page.getByRole("cell", { name: "speed 0.43 m/s" })).toBeVisible();

  await button(page, "Adverse event").click();
  await page.getByLabel("Serious").selectOption("no");
  await page.getByLabel("Relation to the device").selectOption("probable");
  await page.getByLabel("What happened").fill("A red mark under the cuff.");
  await button(page, "Score and store").click();
  await expect(button(page, "Correct")).toHaveCount(2);
  await button(page, "Correct").first().click();
  await expect(page.getByLabel("Relation to the device")).toHaveValue("2");
  await expect(page.getByLabel("What happened")).toHaveValue("A red mark under the cuff.");
  await shoot(page, "instrument-event");
  await audit(page);

  await button(page, "Participants").click();
  const opened = context.waitForEvent("page");
  await button(page, "The study's report").click();
  const report = await opened;
  await report.getByRole("link", { name: "Participant P01" }).click();
  await expect(report.getByRole("cell", { name: /probable; .* A red mark/ })).toBeVisible();
  await shoot(report, "instrument-report");
});
