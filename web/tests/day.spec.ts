import { expect } from "@playwright/test";
import {
  arm,
  audit,
  button,
  shoot,
  shootWaiting,
  SHORT_CALIBRATION,
  skipCountdown,
  start,
  status,
  test,
} from "./fixtures";

test("a whole day, in which STOP and a closed page each stop the device", async ({
  ambula,
  page,
  display,
  context,
}) => {
  const device = start("device-sim", "--listen", "tcp:0", "--duration", "600");
  const address = await device.find(/Ready at tcp:(\S+)\n/);
  await page.goto(ambula.operator);

  await test.step("set up", async () => {
    await expect(page.getByText("This study has nobody yet")).toBeVisible();
    await shoot(page, "1-empty");
    await page.getByLabel("Code, never a name").fill("Ann Lee");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("alert")).toContainText("never a person's name");
    await shoot(page, "1-error");
    await page.getByLabel("Code, never a name").fill("P01");
    await page.getByLabel("Their skill").fill("1");
    await page.getByRole("radio", { name: /^walk / }).check();
    await shootWaiting(page, "setup", "1-busy");
    await shootWaiting(page, "check", "2-empty");
    await page.keyboard.press("Enter");
  });

  await test.step("signal check", async () => {
    await button(page, "Guided test").click();
    await expect(display.getByRole("status")).toHaveText("Blink once a second");
    await shoot(page, "2-busy");
    // first-session.spec.ts waits for its findings.
    await expect(page.locator(".head g")).toHaveCount(32);
    for (const step of ["4 Train", "5 Control", "7 Report"]) {
      await button(page, step).click();
      await expect(page.getByText(/None yet. Calibrate|no model for|no runs yet/)).toBeVisible();
      await shoot(page, `${step[0]}-empty`);
    }
    await button(page, "3 Calibrate").click();
  });

  await test.step("calibrate", async () => {
    await shoot(page, "3-empty");
    await skipCountdown(page);
    await button(page, "Start the run").click();
    await expect(display.getByRole("status")).toHaveText(/Rest|Imagine walking/);
    await page.reload();
    await expect(page.getByText(/Trial 1 of 40/)).toBeVisible();
    await shoot(page, "3-busy");
    await button(page, "Pause").click();
    await expect(display.getByRole("status")).toHaveText("Please wait");
    await button(page, "End the run").click();
    await expect(page.getByText("its data is kept")).toBeVisible();
    const events = ambula
      .read("events.tsv")
      .split("\n")
      .map((row) => row.split("\t"));
    const cue = events.findIndex((row) => row[2]?.startsWith("class/"));
    const drawn = events.slice(cue).find((row) => row[2] === "cue drawn");
    expect(Number(drawn?.[0])).toBeGreaterThan(Number(events[cue][0]));

    await page.getByLabel("Trials of each kind").fill("2.5");
    await button(page, "Start the run").click();
    await expect(page.getByRole("alert")).toContainText(
      "“Trials of each kind” must be a whole number",
    );
    await shoot(page, "3-error");
    await page.getByLabel("Trials of each kind").fill("20");
    await expect(page.getByText("about 7 min, and has 40 trials in all")).toBeVisible();
    await audit(page);
    await page.getByLabel("Fast-forward").check();
    await button(page, "Start the run").click();
    await button(page, "Go on to train").click();
  });

  await test.step("train", async () => {
    // The run that was ended early is refused by itself. Beside a whole one it would be skipped.
    await page.getByLabel(/calibration 01/).check();
    await page.getByLabel(/calibration 02/).uncheck();
    await button(page, "Train").click();
    await expect(page.getByRole("alert")).toContainText(
      /Add a complete calibration|too few trials/,
    );
    await shoot(page, "4-error");
    await page.getByLabel(/calibration 01/).uncheck();
    await page.getByLabel(/calibration 02/).check();
    await page.getByLabel("tgcn").check();
    await button(page, "Train").click();
    await expect(page.getByText(/tgcn: Fold/)).toBeVisible();
    await shoot(page, "4-busy");
    await button(page, "Cancel").click();
    await expect(page.getByText("Ready.", { exact: true })).toBeVisible();
    await page.getByTitle(/^Cz:10 Hz/).click();
    await page.keyboard.press("ArrowUp");
    await page.keyboard.press("Enter");
    await button(page, "Train psd on these").click();
    await expect(page.getByLabel(/-psd/)).toBeChecked();
    expect(JSON.parse(ambula.read("psd.json")).features).toEqual(["Cz:10", "Cz:12"]);
    await shoot(page, "4-done");
    await audit(page);

    await button(page, "1 Set up").click();
    await page.getByRole("combobox", { name: /^Device/ }).selectOption("tcp:");
    await page.getByLabel("Host:port").fill(address);
    await shoot(page, "1-filled");
    await page.keyboard.press("Enter");
    await expect(button(page, "Guided test")).toBeVisible();
    await button(page, "4 Train").click();
    await page.getByLabel("001-auto").check();
    await button(page, "Keep it, and go on").click();
  });

  await test.step("control", async () => {
    const walks = async () => {
      await arm(page, ambula);
      await expect(page.getByRole("figure")).toHaveText("Walking");
      await device.find(/WALKING\n$/);
      device.text = "";
    };
    const stopsFor = async (fault: string) => {
      await device.find(/STOP\n[^]*STANDING/);
      expect(device.text).not.toContain("TIMEOUT");
      expect((await ambula.api("state")).run.latched[0].fault).toBe(fault);
    };
    await skipCountdown(page);
    await button(page, "Start the run").click();
    await expect(status(page)).toHaveText("Disarmed");
    await page.getByLabel("Stop below").fill("0.16");
    await page.keyboard.press("Enter");
    await expect(page.getByText(/Tuned: start .* stop 0.16/)).toBeVisible();
    await walks();
    await shoot(page, "5-busy");
    await button(page, /^STOP/).click();
    await stopsFor("emergency_stop");
    await shoot(page, "5-error");
    await audit(page);
    // With such thresholds even rest asks to walk, so no more imagery has to be waited for.
    await page.getByLabel("Start at").fill("0.18");
    await page.keyboard.press("Enter");
    await expect(page.getByText(/Tuned: start 0.18/)).toBeVisible();
    for (const key of ["Escape", "Space"]) {
      await walks();
      await button(page, "Pause").focus();
      await page.keyboard.press(key);
      await expect(status(page)).toHaveText("Stopped");
      await expect(button(page, "Pause")).toBeVisible();
      await stopsFor("emergency_stop");
    }
    await walks();
    await page.close();
    await stopsFor("operator_lost");
    page = await context.newPage();
    await page.goto(ambula.operator);
    await expect(page.getByRole("alert")).toContainText("Operator lost");
    await button(page, "End the run").click();
    await expect(page.getByText("was ended by a fault")).toBeVisible();
    await expect(page.getByLabel("The one to use")).toHaveValue(/001-auto/);
    await shoot(page, "5-done");
    expect(ambula.read("free_run-01_log.tsv")).toMatch(/tuned\t.*stop 0.16/);
    device.kill();
  });

  await test.step("questionnaires", async () => {
    await button(page, "6 Questions").click();
    await shoot(page, "6-empty");
    await shootWaiting(page, "questionnaire", "6-busy");
    await page.getByLabel("Item 1").fill("18");
    await page.getByLabel("Moment").selectOption("Another…");
    await page.getByLabel("When").fill("<i>after</i> walking");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("alert")).toContainText("near the top of the scale");
    await expect(page.getByRole("cell", { name: "<i>after</i> walking" })).toBeVisible();
    await button(page, "MIQ-3").click();
    await shoot(page, "6-error");
    await shootWaiting(page, "report", "7-busy");
    await button(page, "Go on to the report").click();
  });

  await test.step("report", async () => {
    await expect(page.getByRole("radio")).toHaveCount(3);
    await expect(page.getByRole("region", { name: "This run" })).toContainText("False starts");
    const link = page.getByRole("link", { name: "Open the full report" });
    const [report] = await Promise.all([context.waitForEvent("page"), link.click()]);
    await expect(report.getByRole("heading", { level: 1 })).toHaveText("Participant P01");
    await expect(report.getByRole("cell", { name: "<i>after</i> walking" })).toBeVisible();
    await report.close();
    await shoot(page, "7-done");
    ambula.kill();
    await expect(status(page)).toHaveText("No connection");
    await shoot(page, "7-error");
  });
});

test("a source that cannot be reached, and a page without its token, say so", async ({
  ambula,
  page,
}) => {
  await ambula.api("setup", { subject: "P01", source: "nic:127.0.0.1:0" });
  await page.goto(ambula.operator);
  await button(page, "2 Signal").click();
  await expect(page.getByRole("alert")).toContainText("which channels");
  await shoot(page, "2-error");
  await page.goto(ambula.operator.replace(/#.*/, "#wrong"));
  await expect(page.getByRole("alert")).toContainText("token");
});

test("a model of the simulated person, or of another participant, needs a word first", async ({
  ambula,
  page,
}) => {
  await ambula.api("setup", { subject: "P01", skill: 1 });
  const recording = await ambula.record("calibration", SHORT_CALIBRATION);
  const stream = start("stream", "sim", "--to", "rda:0", "--duration", "60");
  const source = await stream.find(/Ready at (\S+)\n/);
  await ambula.api("setup", { subject: "P02", source, max_silence_s: 2 });
  await ambula.train(recording, "tangent");

  await page.goto(ambula.operator);
  await button(page, "5 Control").click();
  await button(page, "Start the run").click();
  await expect(page.getByRole("alert").first()).toContainText("Train one on this person's EEG");
  await page.getByLabel("with nobody in the device").check();
  await button(page, "Start the run").click();
  await expect(page.getByRole("alert").first()).toContainText("of P01, not of P02");
  await shoot(page, "5-gate");
  await page.getByLabel("the model that I mean").check();
  await button(page, "Start the run").click();
  await expect(page.getByText("Not ready to arm")).toBeVisible();
  await shoot(page, "5-not-ready");
  await arm(page, ambula);
  await expect(page.getByText("Not ready to arm")).toBeHidden();
  await button(page, "End the run").click();
  await expect(page.getByText("its data is kept")).toBeVisible();
  expect(ambula.read("free_run-01_log.tsv").match(/\toverride\t/g)).toHaveLength(2);
  stream.kill();
});

test("a path shows on both pages", async ({ ambula, page, context }) => {
  await ambula.api("setup", { subject: "P01", recipe: "path-baseline", skill: 1 });
  const recording = await ambula.record("path-calibration");
  await ambula.train(recording, "fbcsp");
  await page.goto(ambula.operator);
  await button(page, "5 Control").click();
  await button(page, "Start the run").click();
  await arm(page, ambula);
  // This puts the operator's tab behind another, where it must keep the run armed.
  const display = await context.newPage();
  await display.goto(ambula.participant);
  await expect(display.getByRole("img", { name: "On the path at 0.0 m" })).toBeVisible();
  await button(page, "Next area").click();
  for (const shown of [page, display])
    await expect(shown.getByRole("img", { name: "On the path at 3.0 m" })).toBeVisible();
  await shoot(page, "5-path");
});

test("a failed electrode is named, and the walk goes on without it", async ({ ambula, page }) => {
  await ambula.api("setup", { subject: "P01", skill: 1 });
  const recording = await ambula.record("calibration", SHORT_CALIBRATION);
  await ambula.train(recording, "tangent");
  const source = `file:${ambula.copyWithOpenChannel(recording, "Cz")}`;
  await ambula.api("setup", { subject: "P01", source, max_silence_s: 2 });

  await page.goto(ambula.operator);
  await button(page, "2 Signal").click();
  await expect(page.getByRole("alert")).toContainText("Cz no longer follows its neighbours");
  await shoot(page, "2-failed-electrode");
  await button(page, "5 Control").click();
  await button(page, "Start the run").click();
  await expect(page.getByRole("alert")).toContainText("Bad electrode: Cz");
  await shoot(page, "5-failed-electrode");
  await button(page, "Go on without Cz").click();
  await arm(page, ambula);
  await expect(page.getByText("Going on without Cz")).toBeVisible();
  await shoot(page, "5-without-electrode");
  await button(page, "End the run").click();
  await expect(page.getByText("its data is kept")).toBeVisible();
  expect(ambula.read("free_run-01_log.tsv")).toContain("left_out\tCz");
});
