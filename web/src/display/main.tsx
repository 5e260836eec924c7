import { render } from "preact";
import { Display } from "./Display";
import "./display.css";

render(<Display />, document.body);
