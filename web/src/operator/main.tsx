import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { App } from "./App";
import "./console.css";
import { watchPresence } from "./presence";
import { guardPresses } from "./presses";

watchPresence();
guardPresses();
render(<App />, document.body);
