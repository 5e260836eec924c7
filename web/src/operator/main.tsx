import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { App } from "./App";
import "./console.css";
import { acceptDecimalCommas } from "./decimalCommas";
import { watchPresence } from "./presence";
import { guardPresses } from "./presses";

watchPresence();
guardPresses();
acceptDecimalCommas();
render(<App />, document.body);
