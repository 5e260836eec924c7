import { CanvasTexture, Mesh, MeshBasicMaterial, PlaneGeometry, SRGBColorSpace } from "three";
import type { Scene } from "../types";
import { goalsOfOneBar } from "./goals";
import { COLOURS, SYMBOLS } from "./symbols";

const SIDE_PX = 1024;
const SIDE_M = 1.92;
const MARGIN_PX = 40;
const LINE_SPACING = 1.25;
const SYMBOL_PX = 100;
const BAR_PX = 56;
const TEXT_WIDTH_PX = SIDE_PX - 2 * MARGIN_PX;

/** One row of the board. It draws itself around the origin, which is its centre. */
interface Row {
  height_px: number;
  draw: () => void;
}

/** What a board says. */
export interface Posting {
  alerts: string[];
  title: string;
  lines: string[];
  symbol: string;
  colour: string;
  text: string;
  bar?: { value: number; goals: number[] };
}

/** A flat screen has the page on top of the corridor, so its board needs only the cue. */
export function postingOf(scene: Scene, alerts: string[], isInHeadset: boolean): Posting {
  const isCovered = !isInHeadset && !!scene.screen;
  return {
    alerts: isInHeadset ? alerts : [],
    title: isCovered ? "" : (scene.title ?? ""),
    lines: isCovered ? [] : (scene.lines ?? []),
    symbol: scene.show === "cross" ? "cross" : scene.symbol,
    colour: scene.colour,
    text: isCovered ? "" : [scene.text, scene.countdown].filter(Boolean).join(" "),
    bar:
      scene.show === "bar" || scene.feedback === "therapy"
        ? {
            value: Math.round(100 * (scene.bars?.[1] ?? 0)) / 100,
            goals: goalsOfOneBar(scene).map(({ at }) => at),
          }
        : undefined,
  };
}

/** Hangs in the corridor, since a headset shows only the world and nothing of the page. */
export class Board {
  readonly mesh: Mesh;
  private readonly pen: CanvasRenderingContext2D;
  private readonly texture: CanvasTexture;
  private written = "";

  constructor() {
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [SIDE_PX, SIDE_PX];
    const pen = canvas.getContext("2d");
    if (!pen) throw new Error("no canvas");
    this.pen = pen;
    this.texture = new CanvasTexture(canvas);
    this.texture.colorSpace = SRGBColorSpace;
    this.mesh = new Mesh(
      new PlaneGeometry(SIDE_M, SIDE_M),
      new MeshBasicMaterial({ map: this.texture, transparent: true }),
    );
    this.mesh.position.set(0, 1.75, -2.4);
  }

  write(posting: Posting): void {
    if (this.written === JSON.stringify(posting)) return;
    this.written = JSON.stringify(posting);
    const { pen } = this;
    pen.reset();
    this.texture.needsUpdate = true;
    const rows = this.rowsOf(posting);
    if (rows.length === 0) return;
    const height_px = rows.reduce((sum, row) => sum + row.height_px, 2 * MARGIN_PX);
    // A long briefing shrinks to fit.
    const scale = Math.min(SIDE_PX / height_px, 1);
    pen.translate(SIDE_PX / 2, SIDE_PX / 2);
    pen.scale(scale, scale);
    pen.fillStyle = "#0b1118ee";
    pen.roundRect(-SIDE_PX / 2, -height_px / 2, SIDE_PX, height_px, 28);
    pen.fill();
    pen.translate(0, MARGIN_PX - height_px / 2);
    for (const row of rows) {
      pen.translate(0, row.height_px / 2);
      row.draw();
      pen.translate(0, row.height_px / 2);
    }
  }

  private rowsOf({ alerts, title, lines, symbol, colour, text, bar }: Posting): Row[] {
    const fill = COLOURS[colour] ?? "#fff";
    return [
      ...alerts.map((warning) => this.paragraph(warning, 52, COLOURS.red)),
      this.paragraph(title, 76),
      ...lines.map((line) => this.paragraph(line, 42)),
      this.symbol(symbol, fill),
      bar && this.bar(bar.value, bar.goals, fill),
      this.paragraph(text, 76),
    ].filter((row) => !!row);
  }

  private paragraph(text: string, size_px: number, colour = "#fff"): Row | undefined {
    if (!text) return undefined;
    const { pen } = this;
    const font = `600 ${size_px}px system-ui, sans-serif`;
    pen.font = font;
    const lines: string[] = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length > 0 && pen.measureText(longer).width <= TEXT_WIDTH_PX)
        lines.splice(-1, 1, longer);
      else lines.push(word);
    }
    const line_px = LINE_SPACING * size_px;
    return {
      height_px: (lines.length + 0.4) * line_px,
      draw: () => {
        Object.assign(pen, {
          font,
          fillStyle: colour,
          textAlign: "center",
          textBaseline: "middle",
        });
        lines.forEach((line, index) =>
          pen.fillText(line, 0, (index - (lines.length - 1) / 2) * line_px, TEXT_WIDTH_PX),
        );
      },
    };
  }

  private symbol(name: string, colour: string): Row | undefined {
    const outline = SYMBOLS[name];
    if (!outline) return undefined;
    const draw = (): void => {
      this.pen.fillStyle = colour;
      this.pen.fill(new Path2D(outline));
    };
    return { height_px: SYMBOL_PX, draw };
  }

  private bar(value: number, goals: number[], colour: string): Row {
    const fill = (style: string, from: number, width_px: number, height_px: number): void => {
      this.pen.fillStyle = style;
      this.pen.fillRect((from - 0.5) * TEXT_WIDTH_PX, -height_px / 2, width_px, height_px);
    };
    const draw = (): void => {
      fill("#27323d", 0, TEXT_WIDTH_PX, BAR_PX);
      fill(colour, 0, value * TEXT_WIDTH_PX, BAR_PX);
      for (const goal of goals) fill("#fff", goal, 6, 1.5 * BAR_PX);
    };
    return { height_px: 2 * BAR_PX, draw };
  }
}
