import "./app/no-eval";
import { render } from "preact";
import { Root } from "./app/root";

render(<Root />, document.getElementById("app") ?? document.body);

// With no export, the bundler takes this file for CommonJS, and can then split nothing that it imports.
export {};
