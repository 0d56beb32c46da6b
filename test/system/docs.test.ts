// Runs the manual as a new user would.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import manifest from "../../package.json";
import { signInAs } from "../../nodes/dev/browser";
import { loiOk, scratch, startLoi } from "../support/cli";

const ROOT = join(__dirname, "../..");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" }).flatMap((name) =>
    name.endsWith(".md") ? `docs/${name}` : [],
  ),
];
const textOf = (page: string) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page: string, language: string) =>
  [...textOf(page).matchAll(new RegExp(`^ *\`\`\`${language}\n([^]*?)^ *\`\`\``, "gm"))].map(([, code]) => code);

const run = (program: string, args: string[], options) =>
  promisify(execFile)(program, args, options).catch(({ stdout, stderr }) => expect.fail(`${stdout}\n${stderr}`));

describe("the manual", function () {
  this.timeout(600_000);
  const [bin, project, dir] = [scratch(), scratch(), scratch()];
  const network = `${dir}/network.json`;
  let devnet;

  before(async () => {
    for (const [name, path] of Object.entries(manifest.bin)) symlinkSync(join(ROOT, path), join(bin, name));
    mkdirSync(`${project}/node_modules`);
    symlinkSync(ROOT, `${project}/node_modules/league-of-identity`);
    for (const name of ["ethers", "@types", "openid-client"])
      symlinkSync(`${ROOT}/node_modules/${name}`, `${project}/node_modules/${name}`);
    devnet = startLoi(["devnet", "--dir", dir, "--port", "0", "--web"]);
    await devnet.waitFor(/^ready/m);
  });
  after(() => devnet.stop());

  for (const page of PAGES.filter((each) => blocksOf(each, "sh").length > 0)) {
    it(`runs the commands of ${page}`, async () => {
      const env = { PATH: `${bin}:${process.env.PATH}`, LOI_NETWORK: network, LOI_HOME: scratch() };
      await run("bash", ["-exo", "pipefail", "-c", blocksOf(page, "sh").join("\n")], { cwd: scratch(), env });
    });
  }

  it("has TypeScript that compiles, and the library's examples do what they say", async () => {
    const files = PAGES.flatMap((page) =>
      blocksOf(page, "ts").map((code, i) => {
        const name = `${page.replace(/^.*\/|\.md$/g, "")}-${i}.mts`;
        writeFileSync(join(project, name), code);
        return name;
      }),
    );
    const flags = ["--strict", "--skipLibCheck", "--module", "node20", "--target", "es2023", "--types", "node"];
    await run(process.execPath, [require.resolve("typescript/bin/tsc"), ...flags, ...files], { cwd: project });

    const example = (name: string) => import(join(project, `${name}.mjs`));
    const { rpc, registry, dao, mpk, devnet: facts } = JSON.parse(readFileSync(network, "utf8"));
    const receipt = await (
      await example("library-0")
    ).join(rpc, registry, dao, facts.faucet, (url) => signInAs("reader@oldcrypto.com", url));
    expect(receipt.hash).to.match(/^0x[0-9a-f]{64}$/);
    expect(await loiOk(["dao", "members", "--network", network])).to.contain("reader@oldcrypto.com");

    writeFileSync(join(project, "all.mjs"), 'export * from "league-of-identity";');
    const { Identity, MasterKey, Token } = await example("all");
    const secret = await loiOk(["token", "--network", network, "--dev-login", "alice@oldcrypto.com"]);
    const token = Token.from(MasterKey.from(mpk), Identity.from({ subject: "alice@oldcrypto.com" }), secret);
    expect((await example("library-1")).exchange(token.mpk, token)).to.deep.equal({
      message: "Meet at noon",
      valid: true,
    });
    expect(await (await (await example("files-0")).roundTrip(token, new Blob(["a file"]))).text()).to.equal("a file");
  });

  it("has no broken link", () => {
    const anchorsOf = (page) =>
      [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const broken = PAGES.flatMap((page) =>
      [
        ...textOf(page)
          .replace(/^```[^]*?^```/gm, "")
          .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
      ].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${page}: ${link}`;
      }),
    );
    expect(broken).to.deep.equal([]);
  });
});
