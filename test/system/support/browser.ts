import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { expect } from "chai";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE = { width: 390, height: 844 };

/**
 * The Chromium on PATH, with its own calls to the outside turned off. Its headless shell has no window to draw, and is
 * much lighter, but lacks what some flags ask for.
 */
export function launchBrowser(flags: string[] = []): Promise<Browser> {
  const names = [...(flags.length === 0 ? ["chromium-headless-shell"] : []), "chromium", "chromium-browser"];
  const executablePath = names

    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
  if (!executablePath) throw new Error("these tests need chromium on PATH");
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];
  // No name resolves but loopback's, so a test cannot reach another host.
  const resolver = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost";
  return chromium.launch({ executablePath, args: [...quiet, resolver, ...flags] });
}

/** A page in a profile of its own. `errors` collects what its console shows in red, policy violations included. */
export async function newPage(browser: Browser, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ viewport: DESKTOP, ...options });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const errors: string[] = [];
  context.on("console", (message) => {
    if (message.type() === "error") errors.push(`${message.text()} (${message.location().url})`);
  });
  context.on("weberror", (error) => errors.push(String(error.error().stack)));
  return { page, errors };
}

/** Fails if axe finds a serious or critical issue on the page as it is now. */
export async function expectAccessible(page: Page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ resultTypes: ['violations'], preload: false })",
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).to.deep.equal([]);
}

/** Types an account into the login page of a stand-in. */
export async function signInAtStandIn(page: Page, account: string) {
  await page.locator("input[name=account]").fill(account);
  await page.getByRole("button", { name: "Sign in" }).click();
}
