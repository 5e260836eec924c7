import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";

const AXIS: uPlot.Axis = {
  stroke: "#52606d",
  font: "13px system-ui",
  labelFont: "13px system-ui",
  grid: { stroke: "#e8edf1", width: 1 },
  ticks: { show: false },
};

interface Props {
  label: string;
  data: uPlot.AlignedData;
  /** These three are read once. Give the plot a new key to change them. */
  series: uPlot.Series[];
  x: uPlot.Axis;
  y: uPlot.Axis & { range?: [number, number] };
}

/** Fills its place on the page. */
export function Plot({ label, data, series, x, y }: Props): JSX.Element {
  const place = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(undefined);
  useEffect(() => {
    const element = place.current;
    if (!element) return;
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const made = new uPlot(
      {
        ...size(),
        legend: { show: false },
        cursor: { show: false },
        scales: { x: { time: false }, y: y.range ? { range: y.range } : {} },
        axes: [
          { ...AXIS, size: 26, labelSize: 20, ...x },
          { ...AXIS, size: 42, labelSize: 20, ...y },
        ],
        series: [{}, ...series.map((line) => ({ points: { show: false }, ...line }))],
      },
      data,
      element,
    );
    const observer = new ResizeObserver(() => made.setSize(size()));
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData(data), [data]);
  return <div class="plot" ref={place} role="img" aria-label={label} />;
}
