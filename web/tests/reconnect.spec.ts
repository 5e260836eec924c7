import { expect } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { arm, OFTEN, PROGRAM, shoot, skipCountdown, start, test } from "./fixtures";

// Its thresholds are so low that it always starts.
const RECIPE = `signal.channels = ["C3", "Cz", "C4"]
window.length_s = 0.5
decoder = { name = "tangent", c = 1e-4 }
control = { alpha = 0.9, start_threshold = 0.3, stop_threshold = 0.1 }`;
const PROTOCOL = `trials.walk.count = 3
[[phases]]
class = "move"
feedback = "control"
duration_s = 4
show = "bar"
text = "Walk"`;

/** The time, the two probabilities and the evidence of each decision that had a window. */
const decisionsIn = (table: string) =>
  table
    .split("\n")
    .map((row) => row.split("\t").slice(0, 4))
    .filter((cells) => cells[1]);

test("an amplifier and a device are unplugged in mid-walk, and the run finishes", async ({
  ambula,
  page,
  display,
}) => {
  const file = (name: string) => join(ambula.study, name);
  const run = (...words: string[]) => execFileSync(PROGRAM, words, { stdio: "pipe" });
  writeFileSync(file("eager.toml"), RECIPE);
  writeFileSync(file("walks.toml"), PROTOCOL);
  run("simulate", "-o", file("a.edf"), "--skill", "1", "--sampling-rate", "128");
  run("train", file("a.edf"), "--recipe", file("eager.toml"), "-o", file("eager.model"));

  const plugAmplifier = (address: string, ...flags: string[]) =>
    start("stream", file("a.edf"), "--to", address, "--duration", "300", ...flags);
  const plugDevice = (address: string) =>
    start("device-sim", "--listen", address, "--duration", "300");
  let amplifier = plugAmplifier("rda:0");
  let device = plugDevice("tcp:0");
  const setup = {
    subject: "A",
    source: await amplifier.find(/Ready at (\S+)\n/),
    device: await device.find(/Ready at (\S+)\n/),
    max_silence_s: 1,
  };
  expect(await ambula.api("setup", setup)).toEqual({});
  const order = { protocol: "walks.toml", model: "eager.model", allow_simulated_model: true };
  expect(await ambula.api("run", order)).toEqual({});
  await page.goto(ambula.operator);
  const armAndWalk = async () => {
    await arm(page, ambula);
    await expect(page.getByRole("figure")).toHaveText("Walking");
  };

  await armAndWalk();
  amplifier.kill();
  await expect(page.getByText("Waiting for the amplifier")).toBeVisible();
  await expect(display.getByRole("status")).toHaveText(
    "The amplifier is not connected. Please wait",
  );
  await expect(page.getByRole("figure")).toHaveText("Standing");
  expect(device.text).toMatch(/STOP\n/);
  await shoot(page, "amplifier-away");
  await shoot(display, "amplifier-away-display");

  amplifier = plugAmplifier(setup.source, "--montage", "Other");
  await expect(page.getByText(/back with other channels/)).toBeVisible();
  amplifier.kill();
  amplifier = plugAmplifier(setup.source);
  await expect(page.getByText("Waiting to be armed")).toBeVisible();
  expect(device.text.match(/START/g)).toHaveLength(1);
  await expect(page.getByText(/^Trial 1 of 3/)).toBeVisible();

  await armAndWalk();
  // It stands only for a moment between two trials, so the device's own log tells of the next walk.
  await expect.poll(() => device.text.match(/WALKING/g)?.length, OFTEN).toBe(3);
  device.kill();
  await expect(page.getByText("Waiting for the device")).toBeVisible();
  await expect(page.getByText(/^Trial 2 of 3/)).toBeVisible();
  await expect(display.getByRole("status")).toHaveText("The device is not connected. Please wait");
  await shoot(page, "device-away");
  device = plugDevice(setup.device);
  await expect(page.getByText("Waiting to be armed")).toBeVisible();
  await expect(page.getByRole("figure")).toHaveText("Standing");
  expect(device.text).not.toMatch(/START/);

  await armAndWalk();
  await expect(page.getByText(/is complete/)).toBeVisible();
  const { summary } = (await ambula.api("state")).run;
  expect(summary).toMatchObject({ complete: true, ended_by_fault: false, scores: { trials: 3 } });
  expect(ambula.read("events.tsv").match(/trial given up/g)).toHaveLength(2);
  run(
    "replay",
    file(summary.recording),
    "--model",
    file("eager.model"),
    "--decisions",
    file("again.tsv"),
  );
  const live = decisionsIn(ambula.read("_decisions.tsv"));
  expect(live.length).toBeGreaterThan(200);
  expect(decisionsIn(readFileSync(file("again.tsv"), "utf8"))).toEqual(live);
  amplifier.kill();
  device.kill();
});

test("the set-up lists what a search finds, and a calibration goes on where it was cut off", async ({
  ambula,
  page,
}) => {
  // A real search would ask the whole network. tests/cli/lsl_test.py makes one, in a network of its own.
  const sources = [
    { address: "lsl:LiveAmp", detail: "type 'EEG', 33 channels, 500 Hz, on lab-pc" },
  ];
  await page.route("**/api/sources", (route) =>
    route.fulfill({ json: { sources, devices: [], warnings: [] } }),
  );
  await page.goto(ambula.operator);
  await page.getByLabel("EEG source").selectOption("Lab Streaming Layer");
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("button", { name: /LiveAmp/ }).click();
  await expect(page.getByLabel("Stream's name")).toHaveValue("LiveAmp");
  await shoot(page, "set-up-search");
  await page.getByLabel("EEG source").selectOption("BrainFlow");
  await shoot(page, "set-up-brainflow");
  await page.getByLabel("EEG source").selectOption("Neuroelectrics NIC");
  await expect(page.getByLabel("Sent after the channels").getByRole("option")).toHaveText([
    "none",
    "marker",
    "marker,time",
  ]);
  await shoot(page, "set-up-nic");
  const nic = { subject: "A", source: "nic:127.0.0.1:1", byte_order: "Little-endian" };
  expect((await ambula.api("setup", nic)).error).toMatch(/“Byte order”.*big, little/);

  await ambula.api("setup", { subject: "A", max_silence_s: 1 });
  await ambula.api("run", { protocol: "calibration", options: { trials: "1", still: "no" } });
  await page.reload();
  await expect(page.getByText(/^Trial 2 of 2/)).toBeVisible();
  await page.getByRole("button", { name: "End the run" }).click();
  await expect(page.getByText("was cut off after trial 1.")).toBeVisible();
  await shoot(page, "cut-off");
  await skipCountdown(page);
  await page.getByRole("button", { name: "Go on from there" }).click();
  await expect(page.getByText(/^Trial 2 of 2/)).toBeVisible();
  await expect(page.getByText(/is complete/)).toBeVisible();
  await expect(page.getByText("was cut off")).toBeHidden();
});
