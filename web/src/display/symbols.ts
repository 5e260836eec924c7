/** Outlines in a square from -50 to 50. */
export const SYMBOLS: Record<string, string> = {
  left: "M-48 0 L-6 -42 V-16 H46 V16 H-6 V42 Z",
  right: "M48 0 L6 -42 V-16 H-46 V16 H6 V42 Z",
  up: "M0 -48 L42 -6 H16 V46 H-16 V-6 H-42 Z",
  rest: "M-32 -40 h22 v80 h-22 Z M10 -40 h22 v80 h-22 Z",
  stop: "M-18 -44 H18 L44 -18 V18 L18 44 H-18 L-44 18 V-18 Z",
  dot: "M-26 0 a26 26 0 1 0 52 0 a26 26 0 1 0 -52 0",
  tick: "M-46 4 l14 -14 l18 18 l46 -46 l14 14 l-60 60 Z",
  miss: "M-40 -26 l14 -14 l26 26 l26 -26 l14 14 l-26 26 l26 26 l-14 14 l-26 -26 l-26 26 l-14 -14 l26 -26 Z",
  cross: "M-4 -40 h8 v36 h36 v8 h-36 v36 h-8 v-36 h-36 v-8 h36 Z",
};

export const COLOURS: Record<string, string> = {
  white: "#f2f5f7",
  red: "#ff6b5e",
  blue: "#5aa9ff",
  yellow: "#f7d84b",
  green: "#4fd18b",
  purple: "#c792ff",
};
