import { expect } from "chai";
import { getBytes, toQuantity, ZeroAddress, type Wallet } from "ethers";
import type { Page } from "playwright-core";
import { DESKTOP, expectAccessible, PHONE, signInAtStandIn } from "../support/browser";

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
export const link = (page: Page, name: string | RegExp) => page.getByRole("link", { name, exact: true });
export const field = (page: Page, label: string) => page.getByLabel(label, { exact: true });
export const see = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

/** Logs in with Google's stand-in, and goes to the start page. */
export async function logIn(page: Page, url: string, account: string) {
  await page.goto(`${url}/#/login`);
  await button(page, /^Google Your company/).click();
  await signInAtStandIn(page, account);
  await link(page, /^Account: /).waitFor();
  await link(page, "League of Identity").click();
}

/** Waits until the app has moved on from the login page by itself. */
export async function loggedIn(page: Page) {
  await link(page, /^Account: /).waitFor();
  await page.waitForURL(({ hash }) => !hash.startsWith("#/login"));
}

/** Joins the DAO whose page is open. */
export async function join(page: Page) {
  await button(page, "Agree and join").click();
  await link(page, "New proposal").waitFor();
}

export const choose = (page: Page, name: string | RegExp) => page.getByRole("radio", { name }).check();

/** Sends the proposal whose form is filled in, and waits for its page. */
export async function submit(page: Page) {
  await button(page, "Review").click();
  await button(page, "Submit proposal").click();
  await page.waitForURL(/proposals\/\d+$/);
}

export async function propose(page: Page, title: string, text: string) {
  await link(page, "New proposal").click();
  await field(page, "Title").fill(title);
  await field(page, "Text").fill(text);
  await submit(page);
}

/** The texts of a list's items, on one line each. */
export async function itemsOf(page: Page, name: string) {
  const items = page.getByRole("list", { name, exact: true }).getByRole("listitem");
  await items.first().waitFor();
  return (await items.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
}

/** Checks that the page is accessible and fits its screen. `LOI_TEST_SCREENSHOTS` is a folder for its pictures. */
export async function inspect(page: Page, name: string) {
  await page.locator(".loading").first().waitFor({ state: "detached" });
  await expectAccessible(page);
  const size = page.viewportSize();
  const folder = process.env.LOI_TEST_SCREENSHOTS;
  for (const [label, viewport] of Object.entries(folder ? { desktop: DESKTOP, phone: PHONE } : { own: size })) {
    await page.setViewportSize(viewport);
    expect(await page.evaluate("document.documentElement.scrollWidth"), name).to.be.at.most(viewport.width);
    if (folder) await page.evaluate("scrollTo(0, 0)");
    if (folder) await page.screenshot({ path: `${folder}/${name}-${label}.png`, fullPage: true });
  }
  await page.setViewportSize(size);
}

/** With `LOI_TEST_SCREENSHOTS`, saves what each open page showed when a test failed. */
export async function pictureFailure(test: Mocha.Test, visitors: { page: Page }[]) {
  const folder = test.isFailed() && process.env.LOI_TEST_SCREENSHOTS;
  for (const [i, { page }] of folder ? visitors.entries() : []) {
    const path = `${folder}/failure-${test.title.slice(0, 24).replace(/\W/g, "-")}-${i}.png`;
    if (!page.isClosed()) await page.screenshot({ path, fullPage: true });
  }
}

/** Does `act`, and returns the file that the browser then saves. */
export async function downloaded(page: Page, act: () => Promise<unknown>) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  const chunks = await (await download.createReadStream()).toArray();
  return { name: download.suggestedFilename(), bytes: Buffer.concat(chunks) };
}

export const upload = (page: Page, label: string, name: string, bytes: Uint8Array) =>
  field(page, label).setInputFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });

const ANNOUNCE = `{
  const provider = {
    async request(call) {
      const { result, error } = await window.askTestWallet(call);
      if (error) throw error;
      return result;
    },
  };
  const info = { uuid: crypto.randomUUID?.(), name: "Test Wallet", rdns: "test.wallet", icon: "" };
  const announce = () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail: { info, provider } }));
  addEventListener("eip6963:requestProvider", announce);
  announce();
}`;

/** A browser wallet (EIP-6963) whose key stays in this process. Like a real one, it starts on the main chain. */
export async function injectWallet(page: Page, wallet: Wallet) {
  const state = { chainId: "0x1", declines: false, methods: [] as string[] };
  const chainId = toQuantity((await wallet.provider.getNetwork()).chainId);
  const answer = async (method: string, params: any[]) => {
    if (method === "eth_chainId") return state.chainId;
    if (method === "eth_requestAccounts" || method === "eth_accounts") return [wallet.address.toLowerCase()];
    if (method === "wallet_switchEthereumChain") return void (state.chainId = params[0].chainId);
    if (method === "personal_sign") return wallet.signMessage(getBytes(params[0]));
    if (state.chainId !== chainId) throw new Error(`${method} on the wrong chain`);
    if (method === "eth_sendTransaction") {
      const { gas, ...transaction } = params[0];
      return (await wallet.sendTransaction({ ...transaction, gasLimit: gas })).hash;
    }
    if (method !== "eth_signTypedData_v4") return (wallet.provider as any).send(method, params);
    const { domain, types, message } = JSON.parse(params[1]);
    delete types.EIP712Domain;
    return wallet.signTypedData(domain, types, message);
  };
  await page.exposeFunction("askTestWallet", ({ method, params = [] }) => {
    state.methods.push(method);
    if (state.declines && /sign|send/.test(method))
      return { error: { code: 4001, message: "User rejected the request." } };
    return answer(method, params).then(
      (result) => ({ result }),
      (error) => ({ error: error.error ?? { code: -32603, message: error.message } }),
    );
  });
  await page.addInitScript(ANNOUNCE);
  return state;
}

/** What the Governor's own `propose` takes for a proposal that does nothing. */
export const NO_CALL = { targets: [ZeroAddress], values: [0], calldatas: ["0x"] };

export const titlesOf = (page: Page) => page.locator("article h2").allInnerTexts();
