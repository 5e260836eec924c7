// Follows docs/controlled-trial.md. The first person goes through the pages, and the others by routes.
import { expect, type Page } from "@playwright/test";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { audit, button, shoot, test } from "./fixtures";

const TUTORIAL = readFileSync("../docs/controlled-trial.md", "utf8");
const DESIGN = /```toml\n(.*?)```/s.exec(TUTORIAL)?.[1] ?? "";
const OTHERS = ["P2", "P3", "P4"];

async function timeAWalk(page: Page, code: string, visit: string, seconds: string) {
  await expect(page.getByLabel("Visit")).toHaveValue(visit);
  await button(page, "Go on to the questions").click();
  await button(page, "Ten-metre walk").click();
  expect(await page.getByRole("banner").innerText()).toContain(code);
  await page.getByLabel("Timed distance").fill("10");
  await page.getByLabel("First walk").fill(seconds);
  await button(page, "Score and store").click();
  await expect(page.getByText("Ten-metre walk is stored")).toBeVisible();
}

test("a blinded trial goes from its design to its result", async ({ ambula, page, context }) => {
  mkdirSync(join(ambula.study, "code"));
  writeFileSync(join(ambula.study, "code/trial.toml"), DESIGN);
  const setUp = (subject: string, session: string) =>
    ambula.api("setup", { subject, session, recipe: "therapy" });
  const timeOthers = async (visit: string, seconds: number[]) => {
    for (const [index, subject] of OTHERS.entries()) {
      await setUp(subject, visit);
      const ratings = [10, seconds[index], null];
      await ambula.api("questionnaire", { questionnaire: "ten-metre", ratings });
    }
  };

  await test.step("the baseline comes before the enrolment, which a double click makes once", async () => {
    await timeOthers("before", [14, 25, 31]);
    await ambula.api("next", {});
    await page.goto(ambula.operator);
    await page.getByLabel("Code, never a name").fill("P1");
    await timeAWalk(page, "P1", "before", "20");
    await button(page, "1 Set up").click();
    await expect(page.getByText("P1 is not enrolled")).toBeVisible();
    await shoot(page, "trial-set-up");
    await button(page, "Go to the trial").click();
    await expect(button(page, "Enrol…")).toBeDisabled();
    await page.getByLabel("Severity").selectOption("mild");
    await page.getByLabel("Affected side").selectOption("left");
    await audit(page);
    await button(page, "Enrol…").click();
    await shoot(page, "trial-enrol");
    await button(page, "Enrol P1").dblclick();
    await expect(page.getByRole("row", { name: /^P1/ })).toContainText("Blinded");
    await expect(page.getByRole("alert")).toHaveCount(0);
    await expect(page.getByLabel("Severity")).toHaveValue("");
    for (const subject of OTHERS)
      await ambula.api("trial/enrol", { subject, strata: { severity: "mild" } });
  });

  await test.step("the design sets a treatment's options", async () => {
    await ambula.api("settings", { options: { therapy: { attempts: "2" } } });
    await button(page, "1 Set up").click();
    await expect(page.getByLabel("Visit")).toHaveValue("day01");
    await button(page, "Check the signal").click();
    await button(page, "Go on to therapy").click();
    await expect(page.getByText("sets the options: attempts 10, blocks 1")).toBeVisible();
    await page.getByLabel("Fast-forward the simulation").check();
    await button(page, "Start the run").click();
    await expect(button(page, "Go on to the report")).toBeVisible();
    await expect(page.getByText("The trial is blinded")).toBeVisible();
    await shoot(page, "trial-therapy");
    expect((await ambula.api("state")).run.trials).toBe(15);
    for (const subject of OTHERS) {
      await setUp(subject, "day01");
      await ambula.record("therapy");
    }
  });

  await test.step("a second tab is told that somebody has withdrawn already", async () => {
    const other = await context.newPage();
    await other.goto(ambula.operator);
    for (const tab of [other, page]) {
      await tab.bringToFront();
      await button(tab, "Trial").click();
      await button(tab, "Withdraw P2…").click();
      await tab.getByLabel("Reason").fill("moved away");
    }
    await button(page, "Withdraw P2").click();
    await expect(page.getByText("Withdrew: moved away")).toBeVisible();
    await other.bringToFront();
    await button(other, "Withdraw P2").click();
    await expect(other.getByRole("alert")).toContainText("P2 has withdrawn already");
    await other.close();
  });

  await test.step("the result comes only after the unblinding", async () => {
    await timeOthers("after", [13, 21, 30]);
    await button(page, "1 Set up").click();
    await expect(page.getByLabel("Code, never a name")).toHaveValue("P4");
    await page.getByLabel("Code, never a name").fill("P1");
    await page.getByLabel("Visit").selectOption("after");
    // The questions must not open for P4, however late the state comes that names P1.
    await page.route("**/api/state", async (route) => {
      const response = await route.fetch();
      await new Promise((resolve) => setTimeout(resolve, 400));
      await route.fulfill({ response });
    });
    await timeAWalk(page, "P1", "after", "17");
    await page.unrouteAll({ behavior: "ignoreErrors" });
    await button(page, "Trial").click();
    await shoot(page, "trial-blinded");
    await button(page, "Unblind all…").click();
    await page.getByLabel("Reason").fill("All outcomes are in");
    await button(page, "Unblind the whole trial").click();
    await expect(page.getByRole("cell", { name: "sham", exact: true })).toHaveCount(2);
    await expect(button(page, "Enrol…")).toHaveCount(0);
    await shoot(page, "trial-unblinded");
    const { findings } = await ambula.api("report", { scope: "study" });
    expect(findings[0]).toMatch(/The difference from sham, adjusted for the baseline, .* 4 people/);
  });
});

test("the set-up says why a faulty design keeps it from going on", async ({ ambula, page }) => {
  mkdirSync(join(ambula.study, "code"));
  writeFileSync(join(ambula.study, "code/trial.toml"), DESIGN.replace(".speed", ".sped"));
  await page.goto(ambula.operator);
  await expect(page.getByRole("alert")).toContainText("no score 'sped'");
  await expect(button(page, "Check the signal")).toBeDisabled();
});
