export { startWeb } from "../web/server";
