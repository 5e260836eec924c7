import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../api";
import type { Batch, UploadedFile, Verdict } from "../types";
import type { Day } from "./day";
import { upload } from "./files";
import { Card, clock, Field, Notice, percent, Scrolls, Select, Table, TextField } from "./parts";

/** What a file may not say of itself. */
const READING: [key: string, label: string][] = [
  ["sampling_rate", "Sampling rate"],
  ["montage", "Channels' names"],
  ["label_column", "Column of labels"],
  ["trigger", "Trigger channel"],
  ["stream", "Stream"],
  ["encoding", "Code page"],
];

function describe(file: UploadedFile): string {
  if (file.kind === "error") return file.error;
  if (file.kind === "model")
    return `A model with the decoder ${file.decoder}, and ${percent(file.balanced_accuracy)} accuracy.`;
  const signal = `${clock(file.duration_s)}, ${file.channels} EEG channels, ${file.sampling_rate_hz} Hz.`;
  return [signal, file.doubt, ...file.warnings].join(" ");
}

function verdictOn(file: UploadedFile): Verdict {
  if (file.kind !== "recording") return file.kind === "error" ? "bad" : "good";
  if (file.doubt) return "bad";
  return file.warnings.length > 0 ? "fair" : "good";
}

const NO_TRIAL_TIMES = { start_s: "", duration_s: "" };

/** A comma may stand for the point. Text that is no number gives NaN. */
const seconds = (text: string): number => Number(text.replace(",", "."));

/** The labels of all recordings together. */
function labelsOf(files: UploadedFile[]): Map<string, { count: number; duration_s: number }> {
  const labels = new Map<string, { count: number; duration_s: number }>();
  for (const { label, count, duration_s } of files.flatMap((file) =>
    file.kind === "recording" ? file.labels : [],
  ))
    labels.set(label, { count: count + (labels.get(label)?.count ?? 0), duration_s });
  return labels;
}

export function Import({ ask, isAsking, setup }: Day): JSX.Element {
  const [progress, setProgress] = useState<number>();
  const [batch, setBatch] = useState<Batch & { folder: string; reading: Record<string, string> }>();
  const [reading, setReading] = useState<Record<string, string>>({});
  const [classOf, setClassOf] = useState<Record<string, string>>({});
  const [trial, setTrial] = useState(NO_TRIAL_TIMES);
  const [session, setSession] = useState("");
  const [outcome, setOutcome] = useState<{ kind: Verdict; text: string }>();
  const [isImporting, setIsImporting] = useState(false);

  const inspect = async (folder: string, options: Record<string, string>): Promise<void> => {
    const found = await ask("import/inspect", { folder, reading: options });
    if (found) setBatch({ ...found, folder, reading: options });
  };
  const choose = async ({ currentTarget }: { currentTarget: HTMLInputElement }): Promise<void> => {
    const files = [...(currentTarget.files ?? [])];
    currentTarget.value = "";
    if (files.length === 0) return;
    setBatch(undefined);
    setOutcome(undefined);
    // How the last files were read says nothing about these.
    setReading({});
    setClassOf({});
    setTrial(NO_TRIAL_TIMES);
    setSession("");
    try {
      await inspect(await upload(files, setProgress), {});
    } catch (error) {
      setOutcome({ kind: "bad", text: messageOf(error) });
    }
    setProgress(undefined);
  };
  const labels = labelsOf(batch?.files ?? []);
  const usable = batch?.files.filter((file) => file.kind !== "error") ?? [];
  const importAll = async (): Promise<void> => {
    if (!batch) return;
    const [start_s, duration_s] = [trial.start_s, trial.duration_s].map(seconds);
    if (![start_s, duration_s].every(Number.isFinite))
      return setOutcome({ kind: "bad", text: "Give the trials' times in seconds, such as 0.5." });
    setOutcome(undefined);
    setIsImporting(true);
    const done: string[] = [];
    const warnings = new Set<string>();
    for (const file of usable) {
      // A run of rest alone lacks the other classes' labels, and is welcome all the same.
      const own = file.kind === "recording" ? file.labels.map(({ label }) => label) : [];
      const stored = await ask("import", {
        subject: setup.subject,
        folder: batch.folder,
        name: file.name,
        session: session || setup.session,
        reading,
        classes: Object.fromEntries(
          batch.classes.map((name) => [name, own.filter((label) => classOf[label] === name)]),
        ),
        start_s,
        duration_s,
      });
      if (!stored) break;
      done.push(file.name);
      for (const warning of stored.warnings) warnings.add(warning);
    }
    setIsImporting(false);
    const left = batch.files.filter((file) => !done.includes(file.name));
    setBatch(left.length > 0 ? { ...batch, files: left } : undefined);
    if (done.length > 0)
      setOutcome({
        kind: warnings.size > 0 ? "fair" : "good",
        text: [`Imported ${done.join(", ")}.`, ...warnings].join(" "),
      });
  };
  // What is imported must be what the page has described.
  const isUnread = Object.entries(reading).some(
    ([key, value]) => value !== (batch?.reading[key] ?? ""),
  );
  const needsClasses =
    !!batch?.classes.length &&
    labels.size > 0 &&
    batch.files.some((file) => file.kind === "recording" && !file.fits) &&
    ![...labels.keys()].some((label) => classOf[label]);
  return (
    <Card title="Import recordings and models">
      <Field label="Files, with all parts of each recording">
        <input type="file" multiple disabled={progress !== undefined} onChange={choose} />
      </Field>
      {progress !== undefined && <progress aria-label="Sending the files" value={progress} />}
      {outcome && <Notice kind={outcome.kind}>{outcome.text}</Notice>}
      {!batch && (
        <p class="quiet">
          They become {setup.subject}'s. The study keeps a copy under its present name, so that name
          should not be the person's.
        </p>
      )}
      {batch && (
        <>
          {batch.files.map((file) => (
            <Notice key={file.name} kind={verdictOn(file)}>
              {file.kind !== "error" && <b>{file.name}: </b>}
              {describe(file)}
            </Notice>
          ))}
          {labels.size > 0 && batch.classes.length > 0 && (
            <Scrolls label="Labels">
              <Table headings={["Label", "Events", "Usual length", "Class"]}>
                {[...labels].map(([label, { count, duration_s }]) => (
                  <tr key={label}>
                    <td>{label}</td>
                    <td>{count}</td>
                    <td>{duration_s.toFixed(1)} s</td>
                    <td>
                      <select
                        aria-label={`Class of ${label}`}
                        value={classOf[label] ?? ""}
                        onChange={({ currentTarget: { value } }) =>
                          setClassOf({ ...classOf, [label]: value })
                        }
                      >
                        <option value="">none</option>
                        {batch.classes.map((name) => (
                          <option key={name}>{name}</option>
                        ))}
                      </select>
                    </td>
                  </tr>
                ))}
              </Table>
            </Scrolls>
          )}
          <details
            open={
              batch.files.some((file) => verdictOn(file) === "bad") ||
              Object.values(reading).some(Boolean)
            }
          >
            <summary>If a file is not read as it should be</summary>
            <div class="fields">
              <Select
                label="Unit"
                value={reading.unit ?? ""}
                choices={[["", "The file's own"], "uV", "mV", "V", "nV"]}
                onChange={(unit) => setReading({ ...reading, unit })}
              />
              <Select
                label="Table of events"
                value={reading.events ?? ""}
                choices={[
                  ["", "None"],
                  ...new Set(
                    [reading.events ?? "", ...batch.files.map((file) => file.name)].filter(Boolean),
                  ),
                ]}
                onChange={(events) => setReading({ ...reading, events })}
              />
              <Select
                label="Clock of that table"
                value={reading.events_clock ?? ""}
                choices={[
                  ["", "The one that fits"],
                  ["start", "From the first sample"],
                  ["own", "The recording's own"],
                  ["stored", "From the first sample, without the gaps"],
                ]}
                onChange={(events_clock) => setReading({ ...reading, events_clock })}
              />
              {READING.map(([key, label]) => (
                <TextField
                  key={key}
                  label={label}
                  value={reading[key] ?? ""}
                  onInput={(value) => setReading({ ...reading, [key]: value })}
                />
              ))}
              <button
                class={isUnread ? "next" : ""}
                disabled={isAsking}
                onClick={() => inspect(batch.folder, reading)}
              >
                Read again
              </button>
            </div>
          </details>
          <div class="row">
            {labels.size > 0 && (
              <>
                <TextField
                  label="Trials begin after, s"
                  placeholder="0"
                  value={trial.start_s}
                  onInput={(start_s) => setTrial({ ...trial, start_s })}
                />
                <TextField
                  label="Trials last, s"
                  placeholder="As the event"
                  value={trial.duration_s}
                  onInput={(duration_s) => setTrial({ ...trial, duration_s })}
                />
              </>
            )}
            <TextField
              label="Into session"
              placeholder={setup.session}
              value={session}
              onInput={setSession}
            />
            <button
              class={needsClasses || isUnread ? "" : "next"}
              disabled={isAsking || isImporting || isUnread || usable.length === 0}
              onClick={importAll}
            >
              {needsClasses ? "Import without classes" : "Import"}
            </button>
          </div>
        </>
      )}
    </Card>
  );
}
