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
  await expect(page.getByRole("navigation").getByRole("button", { name: /^\d/ })).toHaveText([
    "1 Set up",
    "2 Signal",
    "3 Therapy",
    "4 Report",
  ]);
  await page.getByLabel("Code, never a name").fill("P01");
  await page.getByLabel("Their skill").fill("1");
  await picture("set-up");
  await page.keyboard.press("Enter");

  await press("Guided test");
  await expect(page.locator(".finding.good")).toHaveCount(3);
  await shoot(page, "2-done");
  await picture("signal");

  await press("Go on to therapy");
  await picture("therapy");
  await expect(display.getByText(/^At the green arrow, imagine walking/)).toBeVisible();
  await expect(display.getByText(/^The device may move/)).toBeVisible();
  await shoot(display, "therapy-briefing");
  await page.getByLabel("Fast-forward").check();
  await press("Start the run");
  await expect(page.getByText(/is complete/)).toBeVisible();
  await expect(page.getByText("That is better than chance.")).toBeVisible();
  await expect(display.getByText(/^Today we detected \d+ of your \d+ attempts/)).toBeVisible();
  await audit(page);
  await shoot(page, "therapy-done");

  await page.getByLabel("Fast-forward").uncheck();
  await press("Start the run");
  await arm(page, ambula);
  await expect(display.getByRole("status")).toHaveText("Imagine the movement");
  await picture("display", display);
  if (REMAKES_IN) await expect(page.getByText(/^Trial 7 of/)).toBeVisible();
  await expect(page.getByRole("figure")).toHaveText("Walking");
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

  await press("4 Report");
  await expect(page.getByRole("link", { name: "Open the full report" })).toBeVisible();
  await picture("report");

  await press("Train");
  await page.getByLabel(/therapy 02/).uncheck();
  await page.getByRole("main").getByRole("button", { name: "Train", exact: true }).click();
  await expect(page.getByText("Not tested today.")).toBeVisible();
  await picture("train");
  await press("Keep it, and go on");
  const free = page.getByRole("radio", { name: /^free / });
  await expect(page.getByRole("radio", { name: /^start-stop-test / })).toBeChecked();
  await expect(free).toBeHidden();
  await shoot(page, "free-untested");
  await page.getByLabel("Fast-forward").check();
  await page.getByLabel("Start at").fill("0.9");
  await page.keyboard.press("Tab");
  await page.getByLabel("Follow the signal's drift").uncheck();
  await press("Start the run");
  await expect(page.getByText(/^Today's test/)).toHaveText("Today's test has passed.", {
    timeout: 60_000,
  });
  await free.check();
  await picture("control");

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
  const firstFound = help.locator("#mkdocs-search-results h3").first();
  for (const [words, title] of [
    ["day two", /^Later days/],
    ["warm-start:", /warm start/],
  ] as const) {
    await help.getByRole("searchbox").fill(words);
    await expect(firstFound).toHaveText(title);
  }
  await help.getByRole("searchbox").fill("heartbeat");
  await help.locator("#mkdocs-search-results a[href*=devices]").first().click();
  await expect(help.getByRole("heading", { level: 1 })).toHaveText("Devices");
  expect(problems).toEqual([]);
});
