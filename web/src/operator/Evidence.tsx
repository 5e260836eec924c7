import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Run } from "../types";
import type { Desk } from "./day";
import { Card } from "./parts";
import { Plot } from "./Plot";
import { ThresholdFields } from "./Thresholds";

const SHOWN_S = 20;

interface Point {
  time_s: number;
  values: (number | null)[];
}

export function Evidence({ run, ask }: { run: Run; ask: Desk["ask"] }): JSX.Element {
  const { tuning, chooses, scene } = run;
  const [isChanged, setIsChanged] = useState(false);
  const isChoosing = scene.feedback === "decoder" || scene.feedback === "assisted";
  const evidence = chooses ? (isChoosing ? (scene.bars?.[1] ?? null) : null) : run.evidence;
  const limits = chooses
    ? [tuning.last_class, 1 - tuning.first_class]
    : [tuning.start, tuning.stop];
  const points = useRef<Point[]>([]);
  if (points.current.at(-1)?.time_s !== run.time_s) {
    points.current = [
      ...points.current.filter((point) => point.time_s > run.time_s - SHOWN_S),
      { time_s: run.time_s, values: [run.probability, evidence, ...limits] },
    ];
  }
  // The first column keeps the axis, and the present thresholds, at their full length.
  const start: Point = {
    time_s: run.time_s - SHOWN_S,
    values: [null, null, ...(points.current[0]?.values.slice(2) ?? limits)],
  };
  const shown = [start, ...points.current];

  return (
    <Card title={`Evidence for ${run.classes.at(-1)}`}>
      <p class="legend">
        <i class="thick" /> Evidence <i /> Probability <i class="dashed" /> Thresholds{" "}
        {run.artefact && <span class="tag">Artefact: no start</span>}
        {isChanged && (
          <button
            class="small"
            onClick={async () => setIsChanged(!(await ask("tune", { keep: true })))}
          >
            Keep for the next runs
          </button>
        )}
      </p>
      <Plot
        label="Probability and evidence against the thresholds"
        x={{ label: "Seconds ago", values: (_, ticks) => ticks.map(Math.abs) }}
        y={{ range: [0, 1] }}
        data={[
          shown.map((point) => point.time_s - run.time_s),
          ...[0, 1, 2, 3].map((line) => shown.map((point) => point.values[line] ?? null)),
        ]}
        series={[
          { stroke: "#9fb3c4", width: 1.5 },
          { stroke: "#1d4e73", width: 4 },
          ...limits.map(() => ({ stroke: "#9a5b00", width: 2, dash: [8, 6] })),
        ]}
      />
      <ThresholdFields
        {...{ tuning, chooses }}
        classes={run.classes}
        onChange={async (changed) => {
          const isTaken = !!(await ask("tune", changed));
          if (isTaken) setIsChanged(true);
          return isTaken;
        }}
      />
    </Card>
  );
}
