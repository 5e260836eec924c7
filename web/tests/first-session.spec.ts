// Follows docs/first-session.md, and takes its pictures.
import { expect, type Page } from "@playwright/test";
import { readFileSync, writeFileSync } from "node:fs";
import { arm, audit, button, OFTEN, shoot, status, test } from "./fixtures";

const REMAKES_IN = process.env.AMBULA_PICTURES;
const CONTENTS = "../docs/pictures/contents.json";
const MANUAL = readFileSync("../docs/first-session.md", "utf8");

/** A picture is stale once its screen has other headings, buttons, fields or links. */
async function contentsOf(page: Page) {
  const texts = await page.locator("h1, h2, h3, button, label, a").allInnerTexts();
  const plain = texts.map((text) =>
    text
      .split("\n")[0]
      .replace(/\d[\d.:-]*/g, "0")
      .trim(),
  );
  return [...new Set(plain)].filter(Boolean).sort();
}

test("the first session goes as the manual shows it", async ({
  ambula,
  page,
  display,
  context,
}) => {
  const pictured: Record<string, string[]> = JSON.parse(readFileSync(CONTENTS, "utf8"));
  const contents: Record<string, string[]> = {};
  const picture = async (name: string, shown: Page = page) => {
    expect(MANUAL).toContain(`(pictures/${name}.png)`);
    if (REMAKES_IN) {
      await shown.mouse.move(0, 0);
      await shown.waitForTimeout(1000);
      await shown.screenshot({ path: `${REMAKES_IN}/${name}.png` });
    } else {
      const message = `The screen "${name}" has changed. Run \`make pictures\`.`;
      await expect
        .poll(() => contentsOf(shown), { message, timeout: 20_000, ...OFTEN })
        .toEqual(pictured[name]);
    }
    contents[name] = await contentsOf(shown);
  };
  const press = async (name: string) => {
    expect(MANUAL.replaceAll("\n", " ")).toContain(`**${name}**`);
    await button(page, name).click();
  };

  await page.goto(ambula.operator);
  await page.getByLabel("Code, never a name").fill("P01");
  await page.getByLabel("Their skill").fill("1");
  await picture("set-up");
  await page.keyboard.press("Enter");

  await press("Guided test");
  await expect(page.locator(".finding.good")).toHaveCount(3);
  await shoot(page, "2-done");
  await picture("signal");

  await press("3 Calibrate");
  await picture("calibrate");
  await press("Start the run");
  await expect(display.getByRole("status")).toHaveText("Imagine walking");
  await picture("display", display);
  await press("End the run");
  await page.getByLabel("Fast-forward").check();
  await press("Start the run");
  await expect(button(page, "Choose that run")).toBeVisible();
  await shoot(page, "3-offer");
  await press("Choose that run");
  await shoot(page, "3-walking-calibration");
  await press("Start the run");
  await press("Go on to train");

  await press("Train");
  await expect(page.getByText("Ready.", { exact: true })).toBeVisible();
  await expect(page.getByText(/^Walks may be long/)).toBeVisible();
  await picture("train");
  await press("Keep it, and go on");

  await picture("control");
  await press("Start the run");
  await arm(page, ambula);
  await page.waitForTimeout(REMAKES_IN ? 20_000 : 0);
  await expect(page.getByRole("figure")).toHaveText("Standing");
  await expect(page.getByRole("figure")).toHaveText("Walking");
  await expect(page.getByText("ends by itself")).toBeHidden();
  await picture("walking");
  await page.keyboard.press("Escape");
  await expect(status(page)).toHaveText("Stopped");
  await picture("stopped");

  const link = page.getByRole("link", { name: "What to do" });
  const [help] = await Promise.all([context.waitForEvent("page"), link.click()]);
  await expect(help.locator("tr:has(:target)")).toContainText("Emergency stop");
  await help.close();
  await press("End the run");
  await expect(page.getByText("its data is kept")).toBeVisible();

  await press("6 Questions");
  await picture("questions");
  await press("Go on to the report");
  await expect(page.getByRole("link", { name: "Open the full report" })).toBeVisible();
  await picture("report");
  await press("Records");
  await expect(page.getByRole("heading", { name: /Notes/ })).toBeVisible();
  await picture("records");
  await press("Participants");
  await expect(page.getByRole("cell", { name: "P01" }).first()).toBeVisible();
  await picture("participants");

  if (REMAKES_IN) writeFileSync(CONTENTS, JSON.stringify(contents, null, 2) + "\n");
  else expect(Object.keys(contents)).toEqual(Object.keys(pictured));
});

test("Help shows its pictures and searches, with no network", async ({ ambula, page, context }) => {
  const problems: string[] = [];
  context.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  await page.goto(ambula.operator);
  const link = page.getByRole("link", { name: "Help" });
  const [help] = await Promise.all([context.waitForEvent("page"), link.click()]);
  await expect(help.getByRole("heading", { level: 1 })).toHaveText("A first session");
  await help.waitForLoadState();
  const widths = await help
    .getByRole("img")
    .evaluateAll((images: HTMLImageElement[]) => images.map((image) => image.naturalWidth));
  expect(new Set(widths)).toEqual(new Set([1366]));
  await audit(help);

  // The first word is entered before the index has loaded, and the second is pasted afterwards.
  let sendIndex = () => {};
  const isEntered = new Promise<void>((resolve) => (sendIndex = resolve));
  await context.route("**/search_index.json", (route) => isEntered.then(() => route.continue()));
  await help.getByRole("link", { name: "Search" }).click();
  await help.getByRole("searchbox").fill("desynchronisation");
  sendIndex();
  await expect(help.locator("#mkdocs-search-results a[href*=glossary]").first()).toBeVisible();
  await help.getByRole("searchbox").fill("heartbeat");
  await help.locator("#mkdocs-search-results a[href*=devices]").first().click();
  await expect(help.getByRole("heading", { level: 1 })).toHaveText("Devices");
  expect(problems).toEqual([]);
});
