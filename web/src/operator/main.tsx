import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { call } from "../api";
import { App } from "./App";
import "./console.css";

// The server would notice within a second. This tells it at once.
addEventListener("pagehide", () => void call("leave", {}, true).catch(() => undefined));

render(<App />, document.body);
