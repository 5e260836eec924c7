import { expect, type Page } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  arm,
  audit,
  button,
  PROGRAM,
  shoot,
  skipCountdown,
  start,
  test,
  type Ambula,
} from "./fixtures";

const ONE_BLOCK = { options: { blocks: "1" } };

/** The trials that each run's first and last model had learned from, in the order of the runs. */
async function learned(ambula: Ambula): Promise<{ before: number; after: number }[]> {
  const trialsIn = (recording: string, when: string): number => {
    const stem = recording.replace("eeg.vhdr", "");
    const model = join(ambula.study, "derivatives/ambula", `${stem}therapy-${when}.safetensors`);
    return JSON.parse(execFileSync(PROGRAM, ["info", model, "--json"]).toString()).n_trials;
  };
  return (await ambula.api("history")).runs.map(({ path }) => ({
    before: trialsIn(path, "before"),
    after: trialsIn(path, "after"),
  }));
}

async function beginDay(page: Page, session: string) {
  await page.getByLabel("Code, never a name").fill("P01");
  await page.getByRole("textbox", { name: "Session" }).fill(session);
  await button(page, "Check the signal").click();
  await button(page, "Go on to therapy").click();
}

test("three days, with a crash and an unplugged amplifier, lose nothing that was learned", async ({
  ambula,
  page,
  display,
}) => {
  // The simulated person's runs never mix with an amplifier's, so this recording loses its label.
  const recording = join(ambula.study, "person.vhdr");
  execFileSync(PROGRAM, ["simulate", "-o", recording, "--sampling-rate", "128"]);
  const markers = recording.replace("vhdr", "vmrk");
  writeFileSync(markers, readFileSync(markers, "utf8").replace(",simulated,", ",person,"));
  const plug = (address: string) => start("stream", recording, "--to", address, "--loop");
  const amplifier = plug("rda:0");
  const source = await amplifier.find(/Ready at (\S+)\n/);
  const setup = { subject: "P01", recipe: "therapy", max_silence_s: 2 };

  await test.step("day 1 begins from nothing", async () => {
    await ambula.api("setup", { ...setup, session: "1", source: "file:person.vhdr" });
    await ambula.record("therapy", { options: { blocks: "1", attempts: "8", catch_trials: "8" } });
    expect(await learned(ambula)).toEqual([{ before: 0, after: 16 }]);
  });

  await test.step("day 2 is cut off by a crash, and goes on from there", async () => {
    await ambula.api("setup", { ...setup, session: "2", source });
    await page.goto(ambula.operator);
    await button(page, "3 Therapy").click();
    await page.getByLabel("Blocks", { exact: true }).fill("1");
    await page.getByLabel("Attempts in each block").fill("1");
    await page.getByLabel("Catch trials in each block").fill("1");
    await skipCountdown(page);
    await button(page, "Start the run").click();
    await arm(page, ambula);
    await expect(page.getByText(/^Trial 2 of 2/)).toBeVisible();
    await expect(page.getByRole("region", { name: "This run so far" })).toContainText("of 1");
    await expect(page.getByRole("region", { name: /^Evidence/ })).toBeHidden();
    await expect.poll(async () => (await learned(ambula))[1].after).toBe(17);
    // The model and the log reach the disk on different threads.
    await expect.poll(() => ambula.read("_log.tsv")).toContain("\ttrials_done\t1\n");
    await ambula.restart();

    await display.goto(ambula.participant);
    await page.goto(ambula.operator);
    await beginDay(page, "2");
    await expect(page.getByText("was cut off after trial 1.")).toBeVisible();
    await expect(page.getByRole("row", { name: /^2 / })).toContainText("of 1");
    await shoot(page, "therapy-cut-off");
    await button(page, "Go on from there").click();
    await arm(page, ambula);
    await expect(page.getByText(/is complete/)).toBeVisible();
    await button(page, "Go on to the report").click();
    await button(page, "Next participant").click();
  });

  await test.step("on day 3 the amplifier is unplugged", async () => {
    await beginDay(page, "3");
    await button(page, "Start the run").click();
    await arm(page, ambula);
    await expect(page.getByText(/^Trial 2 of 2/)).toBeVisible();
    await amplifier.kill();
    await expect(page.getByText("Waiting for the amplifier")).toBeVisible();
    await shoot(page, "therapy-amplifier-away");
    plug(source);
    await expect(page.getByText("Waiting to be armed")).toBeVisible();
    await arm(page, ambula);
    await expect(page.getByText(/is complete/)).toBeVisible();
    // Two trials show nothing, and the participant is not told otherwise.
    await expect(display.getByText(/^We cannot yet tell them from your rest/)).toBeVisible();
    await shoot(display, "therapy-end-unclear");
  });

  expect(await learned(ambula)).toEqual([
    { before: 0, after: 16 },
    { before: 16, after: 17 },
    { before: 17, after: 18 },
    { before: 18, after: 20 },
  ]);
  await button(page, "Go on to the report").click();
  const days = page.getByRole("region", { name: "Days of therapy" });
  await expect(days.getByRole("row")).toHaveCount(4);
  await shoot(page, "therapy-report");
  await audit(page);
});

test("with no device, therapy rewards on the screen, and goes on without a dead electrode", async ({
  ambula,
  page,
  display,
}) => {
  const setup = { subject: "P01", recipe: "therapy", skill: 1, device: "none", max_silence_s: 2 };
  let recording = "";
  for (const session of ["1", "2"]) {
    await ambula.api("setup", { ...setup, session });
    recording = await ambula.record("therapy", ONE_BLOCK);
  }
  await expect(display.getByText(/^Last time it was \d+ of \d+\./)).toBeVisible();
  await expect(display.getByText("Earlier days")).toBeVisible();
  await shoot(display, "therapy-end");
  await audit(display);

  await ambula.api("setup", { ...setup, session: "3" });
  await page.goto(ambula.operator);
  await button(page, "3 Therapy").click();
  await page.getByLabel("The person is to").selectOption("attempt");
  await expect(page.getByLabel("Kind of device")).toBeHidden();
  await page.getByText("More options").click();
  await page.getByLabel("Kind of device").selectOption("arm");
  await expect(display.getByText(/gently try to reach/)).toBeVisible();
  await expect(display.getByText("The device may move")).toBeHidden();
  await shoot(page, "therapy-options");
  await page.getByLabel("Catch trials in each block").fill("1");
  await skipCountdown(page);
  await button(page, "Start the run").click();
  await display.locator(".reward").waitFor({ timeout: 120_000 });
  await shoot(display, "therapy-reward");
  await button(page, "End the run").click();
  await expect(page.getByText("its data is kept")).toBeVisible();

  const source = `file:${ambula.copyWithOpenChannel(recording, "Cz", 0)}`;
  await ambula.api("setup", { ...setup, session: "4", source, device: "sim" });
  await expect(page.getByText("Its result will be here.")).toBeVisible();
  await button(page, "Start the run").click();
  await button(page, "Go on without Cz").click();
  await expect(page.getByText("Going on without Cz.")).toBeVisible();
  await arm(page, ambula);
  await expect(display.getByRole("status")).toHaveText(/Try the movement|Stay at rest/);
});

test("the corridor has each cue of therapy, and stays for the words after it", async ({
  ambula,
  page,
  display,
}) => {
  await ambula.api("setup", {
    subject: "P01",
    recipe: "therapy",
    device: "none",
    max_silence_s: 2,
  });
  await page.goto(ambula.operator);
  const options = { view: "corridor", attempts: "1", catch_trials: "1", blocks: "1" };
  expect(await ambula.api("run", { protocol: "therapy", options })).toEqual({});
  const showing = (text: string) => expect(display.getByRole("img", { name: text })).toBeVisible();
  await Promise.all([
    showing("Stay at rest").then(() => shoot(display, "therapy-corridor-catch")),
    showing("We are learning your signal"),
  ]);
});
