import { expect } from "@playwright/test";
import { audit, button, shoot, test } from "./fixtures";

const WALKING = ["vhdr", "vmrk", "eeg"].map(
  (ending) => `../tests/cli/stored/0.2-records/study/sourcedata/walking.${ending}`,
);

test("records are withdrawn and moved, whatever a second tab does", async ({
  ambula,
  page,
  browser,
}) => {
  for (const subject of ["P04", "P01"]) {
    await ambula.api("setup", { subject, session: "1" });
    for (const rating of [7, 8])
      await ambula.api("questionnaire", { questionnaire: "Borg", ratings: [rating] });
  }
  await ambula.record("still", { options: { each_s: "1" } });
  const ratingsOf = async (subject: string) =>
    (await ambula.api("history", { subject })).questionnaires.flatMap(
      (entry: { ratings: number[] }) => entry.ratings,
    );
  const other = await (await browser.newContext()).newPage();
  for (const tab of [page, other]) await tab.goto(ambula.operator);

  await button(page, "6 Questions").click();
  await button(page, "Withdraw").first().dblclick();
  await shoot(page, "records-withdraw");
  await button(page, "Yes, withdraw it").dblclick();
  await expect(button(page, "Withdraw")).toHaveCount(1);
  await button(page, "Correct").click();
  await button(other, "Participants").click();
  await other.getByLabel("Your name").fill("Eva");
  await button(other, "Session of P04").click();
  await expect(button(page, "Score and store")).toBeVisible();
  await page.getByLabel("Item 1").fill("9");
  await button(page, "Score and store").dblclick();
  await expect(button(page, "Withdraw")).toHaveCount(3);
  expect([await ratingsOf("P01"), await ratingsOf("P04")]).toEqual([[7], [7, 8, 9]]);

  await button(other, "Participants").click();
  await button(other, "Results of P01").dblclick();
  await other.getByLabel("Reason to exclude it").selectOption("It was a rehearsal");
  await button(other, "Exclude this run").click();
  await expect(button(other, "Include it again")).toBeVisible();
  await shoot(other, "records-results");
  await button(other, "Back to the participants").dblclick();
  await expect(other.getByText("It was a rehearsal (Eva)")).toBeVisible();
  expect((await ambula.api("state")).setup.subject).toBe("P04");
  await shoot(other, "records-log");
  await other.close();

  await button(page, "Records").click();
  await page.getByLabel("A note on this session").fill("Tired.");
  await button(page, "Add the note").dblclick();
  await expect(button(page, "Withdraw")).toHaveCount(1);
  await page.getByLabel("What was misfiled").selectOption({ index: 5 });
  await page.getByLabel("The right code").fill("p01");
  await button(page, "Correct it").dblclick();
  await expect(page.getByText("Is p01 the same person?")).toBeVisible();
  await shoot(page, "records-query");
  await audit(page);
  await button(page, "Yes, file it under P01").dblclick();
  await expect(page.getByText("Filed the rating Borg (9) of P04 under P01.")).toBeVisible();
  expect([await ratingsOf("P01"), await ratingsOf("P04")]).toEqual([
    [7, 9],
    [7, 8],
  ]);

  const { session } = (await ambula.api("state")).setup;
  await page.getByLabel("What was misfiled").selectOption(session);
  await page.getByLabel("The right session").fill("2020-12-18");
  await button(page, "Correct it").click();
  await button(page, "Yes, file it there").click();
  await expect(page.locator("header")).toContainText("session 20201218");

  // For a moment after each of these, the page still shows the last code.
  await page.getByLabel("The right code").fill("P05");
  await button(page, "Correct it").click();
  await button(page, "Yes, file it there").click();
  await expect(page.getByRole("heading", { name: "Records of P05" })).toBeVisible();
  await expect(page.getByRole("alert")).toBeHidden();
  await button(page, "1 Set up").click();
  await page.getByLabel("Code, never a name").fill("P06");
  await button(page, "Check the signal").click();
  await expect(page.locator(".head g").first()).toBeVisible();
  await expect(page.getByRole("alert")).toBeHidden();
});

test("an import forgets the last files' unit, and takes no file twice", async ({
  ambula,
  page,
}) => {
  await ambula.api("setup", { subject: "P01" });
  await page.goto(ambula.operator);
  await button(page, "Records").click();
  const choose = () => page.getByLabel("Files, with").setInputFiles(WALKING);
  const start = button(page, /^Import( without classes)?$/);
  await choose();
  await page.getByText("If a file is not read").click();
  await page.getByLabel("Unit").selectOption("mV");
  await expect(start).toBeDisabled();
  await button(page, "Read again").click();
  await expect(page.getByRole("alert")).toContainText("far too large");
  await shoot(page, "records-unit");

  await choose();
  await expect(page.getByRole("alert")).toBeHidden();
  await start.dblclick();
  await expect(page.getByText("Imported walking.vhdr.")).toBeVisible();
  await choose();
  await start.click();
  await expect(page.getByRole("alert")).toContainText("has this recording already");
  expect((await ambula.api("history")).runs).toHaveLength(1);
});
