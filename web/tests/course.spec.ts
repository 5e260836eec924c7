import { expect, type Page } from "@playwright/test";
import { strFromU8, unzipSync } from "fflate";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  arm,
  audit,
  button,
  PROGRAM,
  shoot,
  SHORT_CALIBRATION,
  skipCountdown,
  start,
  test,
} from "./fixtures";

const DATA = process.env.AMBULA_TEST_DATA;
const recording = (person: string, run: string) =>
  join(DATA ?? "", "eegmmidb", person, `${person}R${run}.edf`);

/** Writes the recording with a Cz that is dead, and gives its path. */
function withDeadCz(original: string, folder: string) {
  const path = join(folder, "dead.vhdr");
  execFileSync(PROGRAM, ["convert", original, path], { stdio: "pipe" });
  const names = [...readFileSync(path, "utf8").matchAll(/^Ch\d+=([^,.]*)\.*,,/gm)].map((m) => m[1]);
  const bytes = readFileSync(join(folder, "dead.eeg"));
  for (let at = 4 * names.indexOf("Cz"); at < bytes.length; at += 4 * names.length)
    bytes.writeFloatLE(0, at);
  writeFileSync(join(folder, "dead.eeg"), bytes);
  return path;
}

async function expectPlainWords(page: Page) {
  const text = (await page.locator("main").innerText()).replace(/\S*sub-\S+/g, "");
  expect(text).not.toMatch(/[a-z]_[a-z]|--[a-z]|undefined|(?<!are )NaN/);
}

async function look(page: Page, name: string) {
  await shoot(page, `course-${name}`);
  await expectPlainWords(page);
  await audit(page);
}

test("two people go through three days on real EEG, from the console alone", async ({
  ambula,
  page,
  display,
  context,
}, { outputDir }) => {
  test.skip(!DATA, "AMBULA_TEST_DATA is not set");
  mkdirSync(outputDir, { recursive: true });
  const dead = withDeadCz(recording("S004", "14"), outputDir);
  const device = start("device-sim", "--listen", "tcp:0", "--duration", "900");
  const deviceAddress = await device.find(/Ready at tcp:(\S+)\n/);
  let amplifier = start("stream", recording("S002", "14"), "--to", "rda:0", "--loop");
  const amplifierAddress = await amplifier.find(/Ready at rda:(\S+)\n/);
  // The amplifier stays where it is, and another person puts on the cap.
  const putOnCap = async (path: string) => {
    await amplifier.kill();
    amplifier = start("stream", path, "--to", `rda:${amplifierAddress}`, "--loop");
    await amplifier.find(/Ready/);
  };
  await page.goto(ambula.operator);

  const checkSignal = async (code: string, date: string) => {
    await page.getByLabel("Code, never a name").fill(code);
    await page.getByRole("textbox", { name: "Session" }).fill(date);
    await button(page, "Check the signal").click();
    await expect(page.locator(".head g")).toHaveCount(64);
  };
  const importAndTrain = async (person: string) => {
    await button(page, "Records").click();
    await page
      .getByLabel("Files, with")
      .setInputFiles(["06", "10"].map((run) => recording(person, run)));
    await page.getByLabel("Class of T0").selectOption("rest");
    await page.getByLabel("Class of T2").selectOption("move");
    if (person === "S002") await look(page, "import");
    await button(page, "Import").click();
    await expect(page.getByText(/^Imported .*R10.edf/)).toBeVisible();
    await button(page, "4 Train").click();
    await expect(page.getByLabel(/imported 02/)).toBeChecked();
    await button(page, "Train").click();
    await expect(page.getByRole("radio", { name: "001-auto" })).toBeChecked();
  };
  const begin = async (protocol: string) => {
    await button(page, "5 Control").click();
    await page.getByRole("radio", { name: protocol }).check();
    await button(page, "Start the run").click();
  };
  const walk = async () => {
    await arm(page, ambula);
    await expect(page.getByRole("figure")).toHaveText("Walking");
  };
  const end = async () => {
    await button(page, "End the run").click();
    await expect(page.getByRole("region", { name: "Last run" })).toContainText("Longest movement");
  };
  const nextParticipant = async () => {
    await button(page, "7 Report").click();
    await expect(page.getByRole("link", { name: "Open the full report" })).toBeVisible();
    await button(page, "Next participant").click();
    await expect(page.getByLabel("Code, never a name")).toBeEmpty();
    await expect(page.getByRole("textbox", { name: "Session" })).toBeEmpty();
  };

  await test.step("the plan and the rig", async () => {
    await page.getByRole("radio", { name: /^walk / }).check();
    await page.getByLabel("Code, never a name").fill("P01");
    await button(page, "Check the signal").click();
    await expect(button(page, "Guided test")).toBeVisible();
    await button(page, "Participants").click();
    await button(page, "Make a plan").click();
    for (const name of ["calibration", "walking-calibration"])
      await page
        .getByRole("group", { name: "Session 1" })
        .getByLabel(name, { exact: true })
        .click();
    await button(page, "Keep the plan").click();
    await expect(page.getByText(/Plan: sessions 1,/)).toBeVisible();
    await button(page, "New participant").click();
    await page.getByLabel("EEG source").selectOption("rda:");
    await page.getByLabel("Host:port").fill(amplifierAddress);
    await page.getByLabel("Longest silence").fill("1");
    await page.getByRole("combobox", { name: /^Device/ }).selectOption("tcp:");
    await page.getByLabel("Host:port").last().fill(deviceAddress);
  });

  await test.step("day 1: both bring their calibration, and walk", async () => {
    await page.getByLabel("Group").selectOption("A new group…");
    await page.getByLabel("Name of the group").fill("early");
    await page.getByLabel("Language").selectOption("Español (machine-made)");
    await look(page, "set-up");
    await checkSignal("P01", "2026-12-14");
    await page.getByLabel("Between rows").press("ArrowRight");
    await expect(page.getByText("Between rows: 200 µV")).toBeVisible();
    await look(page, "signal");
    await importAndTrain("S002");
    await look(page, "train");
    await button(page, "5 Control").click();
    await expect(display.getByText("Sienta el movimiento. No lo observe")).toBeVisible();
    await look(display, "briefing");
    await look(page, "control");
    await begin("free");
    await expect(page.locator(".head g")).toHaveCount(64);
    await look(page, "disarmed");
    await arm(page, ambula);
    await expect(display.getByRole("timer")).toBeVisible();
    await expect(page.getByRole("figure")).toHaveText("Walking");
    await page.keyboard.press("u");
    await expect(page.getByText("(1 unwanted)")).toBeVisible();
    await shoot(page, "course-walking");
    await button(page, "Pause").click();
    await expect(display.getByRole("heading")).toHaveText("Pausa");
    await end();
    await expect(display.getByRole("heading")).toHaveText("La serie ha terminado");
    await look(display, "end");
    await look(page, "result");
    await expect(page.getByRole("region", { name: "Today's plan" })).toContainText("1 of 20✓ free");
    await nextParticipant();

    await putOnCap(recording("S004", "14"));
    await page.getByLabel("Group").selectOption("A new group…");
    await page.getByLabel("Name of the group").fill("late");
    await checkSignal("P02", "2026-12-14");
    await importAndTrain("S004");
    await begin("free");
    await walk();
    await end();
  });

  await test.step("day 2: a restart, a slip in the code and a dead electrode", async () => {
    await ambula.restart();
    await putOnCap(recording("S002", "14"));
    await display.goto(ambula.participant);
    await page.goto(ambula.operator);
    await expect(page.getByLabel("Host:port").last()).toHaveValue(deviceAddress);
    await page.getByLabel("Code, never a name").fill("p01");
    await page.getByRole("textbox", { name: "Session" }).fill("2026-12-16");
    await button(page, "Check the signal").click();
    await expect(page.getByRole("alert")).toContainText("Is p01 the same person?");
    await look(page, "query");
    await button(page, "Yes, use P01").click();
    await expect(page.getByRole("region", { name: "Today's plan" })).toContainText("2 of 20");
    await button(page, "5 Control").click();
    await page.getByRole("radio", { name: "control-test" }).check();
    await skipCountdown(page);
    await page.getByLabel("Attempts to walk").fill("1");
    await expect(page.getByText("This run takes about 22 s")).toBeVisible();
    await button(page, "Start the run").click();
    await arm(page, ambula);
    await expect(display.getByRole("status")).toHaveText("Imagine que camina");
    await expect(page.getByText(/about \d+ s left/)).toBeVisible();
    await expect(page.getByRole("region", { name: "Last run" })).toContainText("of 1 attempts");
    await nextParticipant();

    await putOnCap(dead);
    await checkSignal("P02", "2026-12-16");
    await expect(button(page, "Leave out Cz today")).toBeVisible();
    await begin("free");
    await expect(page.getByRole("alert")).toContainText("Flat signal: Cz");
    await expect(page.locator(".head .bad")).toContainText(["Cz"]);
    await look(page, "dead-electrode");
    await button(page, "Go on without Cz").click();
    await walk();
    await end();
    await button(page, "Records").click();
    await page.getByLabel("A note on this session").fill("The lead of Cz is broken.");
    await button(page, "Add the note").click();
    await expect(page.getByRole("group", { name: "Earlier notes" })).toContainText("is broken");
    await nextParticipant();
  });

  await test.step("day 3: a run is excluded, and a rating and a session are corrected", async () => {
    await putOnCap(recording("S002", "14"));
    await checkSignal("P01", "2026-12-18");
    await begin("free");
    await arm(page, ambula);
    await end();
    await begin("free");
    await walk();
    await end();
    await button(page, "6 Questions").click();
    await page.getByLabel("Item 1").fill("6");
    await button(page, "Score and store").click();
    await button(page, "Correct").click();
    await page.getByLabel("Item 1").fill("16");
    await button(page, "Store the correction").click();
    await expect(page.getByRole("cell", { name: "exertion 16 (corrected)" })).toBeVisible();
    await look(page, "questions");
    await button(page, "7 Report").click();
    await page.getByRole("row", { name: "free 01 20261218" }).getByRole("radio").check();
    await page.getByLabel("Reason to exclude it").selectOption("It was a rehearsal");
    await button(page, "Exclude this run").click();
    await expect(page.getByText(/3 of 20 planned sessions.*1 excluded run/)).toBeVisible();
    await expect(page.getByRole("link", { name: "Open the full report" })).toBeVisible();
    await look(page, "person");
    await nextParticipant();

    await putOnCap(recording("S004", "14"));
    await checkSignal("P02", "2026-12-08");
    await expect(page.getByText("Left out today")).toBeHidden();
    await begin("free");
    await walk();
    await end();
    await button(page, "Records").click();
    await page.getByLabel("What was misfiled").selectOption("20261208");
    await page.getByLabel("The right session").fill("2026-12-18");
    await button(page, "Correct it").click();
    await look(page, "records");
    await button(page, "Yes, file it there").click();
    await expect(page.locator("header")).toContainText("session 20261218");
  });

  await test.step("the study's export and report", async () => {
    await button(page, "Participants").click();
    await expect(page.getByRole("row", { name: /P01 early 3 of 20/ })).toBeVisible();
    await expect(page.getByRole("row", { name: /P02 late 3 of 20/ })).toBeVisible();
    await look(page, "participants");
    const saved = page.waitForEvent("download");
    await button(page, "Export the tables").click();
    const tables = unzipSync(readFileSync(await (await saved).path()));
    const sessions = strFromU8(tables["sessions.tsv"]).trim().split("\n").slice(1);
    expect(sessions).toHaveLength(6);
    const starts = sessions.reduce((sum, row) => sum + Number(row.split("\t")[5]), 0);
    const excluded = /It was a rehearsal\t(\d+)/.exec(strFromU8(tables["runs.tsv"]));
    expect(starts + Number(excluded?.[1])).toBe(device.text.match(/ START\n/g)?.length);

    const opened = context.waitForEvent("page");
    await button(page, "The study's report").click();
    const report = await opened;
    await expect(report.getByRole("heading", { level: 1 })).toHaveText("Study of 2 people");
    await expect(report.getByRole("row", { name: /^P01 early 3 / })).toBeVisible();
    await expect(report.getByRole("cell", { name: "Excluded: It was a rehearsal" })).toBeVisible();
    await expect(report.getByRole("cell", { name: "The lead of Cz is broken." })).toBeVisible();
    await shoot(report, "course-report");
    await audit(report);
  });
});

test("the first page of a long course fits one sheet", async ({ ambula, page }) => {
  await ambula.api("setup", { subject: "P01", session: "1", skill: 1 });
  const model = await ambula.train(await ambula.record("calibration", SHORT_CALIBRATION), "mdm");
  for (let day = 1; day <= 26; day++) {
    await ambula.api("setup", { subject: "P01", session: `${20261100 + day}`, skill: day / 26 });
    await ambula.record("control-test", { options: { trials: "2" }, model, ignore_chance: true });
  }
  await page.goto(ambula.operator);
  await button(page, "7 Report").click();
  await expect(page.getByText(/Time moving went from .*: a clear rise/)).toBeVisible();
  const link = page.getByRole("link", { name: "Open the full report" });
  await expect(link).toBeVisible();
  await shoot(page, "course-long");
  await page.setContent(ambula.read("report.html"));
  await page.evaluate(() => document.querySelectorAll(".first ~ *").forEach((it) => it.remove()));
  await audit(page); // The test above audits the sections that follow.
  const folder = process.env.AMBULA_SCREENSHOTS;
  const pdf = await page.pdf({ preferCSSPageSize: true, path: folder && `${folder}/first.pdf` });
  expect(pdf.toString("latin1").match(/\/Type \/Page\b/g)).toHaveLength(1);
});
