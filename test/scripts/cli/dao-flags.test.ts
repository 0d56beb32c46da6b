import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Command } from "commander";
import { define } from "../../../scripts/cli/dao";
import { keepMemberKey, keptMemberKey } from "../../../scripts/cli/dao/member-keys";
import { Told } from "../../../scripts/cli/dao/news";
import { addSpendingOptions, spendingOf } from "../../../scripts/cli/dao/spending-flags";
import { duration } from "../../../scripts/cli/dao/units";
import { plainInChat, webhookUrl } from "../../../scripts/cli/dao/webhook";
import frozen from "../../fixtures/frozen/dao/envelopes.v1.json";
import { scratch } from "../../support/cli";
import { refuses, rejects } from "../../support/errors";

describe("the flags and files of loi dao", () => {
  async function payments(line: string) {
    const command = new Command();
    const order = addSpendingOptions(command);
    const dao: any = { asset: async (address: string) => ({ address, symbol: address, decimals: 2 }) };
    const { payments, nfts } = await spendingOf(command.parse(line.split(" "), { from: "user" }).opts(), order)(dao);
    return [
      ...payments.map(({ amount, asset = "wei", to }) => `${amount} ${asset} ${to}`),
      ...nfts.map(({ id, to }) => `#${id} ${to}`),
    ];
  }

  it("adds repeated payments, each with its payee and asset", async () => {
    const lines = {
      "--pay 1wei --to A --pay 2wei --to B": ["1 wei A", "2 wei B"],
      "--asset X --pay 1 --to A --pay 2 --to B": ["100 X A", "200 X B"],
      "--pay 1 --to A --pay 2 --to B --asset X": ["100 X A", "200 X B"],
      "--pay 1wei --asset ETH --to A --pay 2 --asset X --to B": ["1 wei A", "200 X B"],
      "--nft N:7 --to A --pay 1wei --to B": ["1 wei B", "#7 A"],
    };
    for (const [line, meant] of Object.entries(lines)) expect(await payments(line), line).to.deep.equal(meant);
  });

  it("refuses what can be read in two ways, or would be dropped", async () => {
    const lines = [
      "--pay 1 --to A --to B",
      "--pay 1 --pay 2 --to A",
      "--pay 1 --to A --pay 2 --asset X --to B",
      "--pay 1,000 --to A",
      "--pay 1.000 --to A",
      "--pay 5m --to A",
      "--pay 1eth --asset X --to A",
      "--asset X",
      "--pay 1 --to A -P okta",
      "--move-treasury D --pay 1 --to A",
    ];
    for (const line of lines) await rejects(payments(line), "usage");
    for (const line of ["--all-secret --no-all-secret", "--no-relayer --relayer https://relayer.example"]) {
      const dao = new Command("dao");
      define(dao);
      await rejects(
        dao.parseAsync(["propose", "--title", "x", ...line.split(" ")], { from: "user" }),
        "usage",
        /not both/,
      );
    }
    const read = duration("--execution-delay");
    expect(["0", "90s", "5min", "30m", " 12H", "2w"].map(read)).to.deep.equal([0, 90, 300, 1800, 43_200, 1_209_600]);
    refuses(() => read("5m"), "usage", /write 5min or 150d/);
    for (const text of ["3", "1.5h", "1mo", "-1d"]) refuses(() => read(text), "usage");
  });

  it("has an example in the help of every subcommand", () => {
    const dao = new Command("dao");
    define(dao);
    for (const command of dao.commands) {
      let help = "";
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help).to.match(new RegExp(`Examples?:\\n  loi dao ${command.name()}`));
    }
  });

  it("reads a webhook's URL as editors save it, never quotes it, and lets no name ring a channel", () => {
    const [url, path] = ["https://hooks.example/T0/secret", join(scratch(), "url")];
    for (const bytes of [`${url}\r\n`, `\ufeff "${url}"`, Buffer.from(`\ufeff${url}\r\n`, "utf16le")]) {
      writeFileSync(path, bytes);
      expect(webhookUrl(path)).to.equal(url);
    }
    expect(refuses(() => webhookUrl("http://hooks.example/secret"), "usage").message).not.to.contain("secret");
    expect(plainInChat("<!channel> @everyone &")).to.equal("&lt;!channel&gt; @\u200beveryone &amp;");
  });

  it("opens the frozen files of a member's account and of a watch", () => {
    const [before, home] = [process.env.LOI_HOME, (process.env.LOI_HOME = scratch())];
    const replace = (folder: string, sample: string) =>
      cpSync(
        join(__dirname, "../../fixtures/frozen/dao", sample),
        join(home, folder, readdirSync(join(home, folder))[0]),
      );
    try {
      const membership = { chainId: 31337, membership: frozen.dao.address };
      keepMemberKey(membership, { privateKey: "0x00" } as any);
      new Told(frozen.dao, "").settle(1);
      replace("members", "member-key.v1.json");
      replace("watch", "watch.v1.json");
      expect(keptMemberKey(membership).address).to.equal(frozen.account);
      const told = new Told(frozen.dao, "");
      expect([told.settled, told.has(3, "opened"), told.has(3, "passed")]).to.deep.equal([2, true, false]);
    } finally {
      if (before === undefined) delete process.env.LOI_HOME;
      else process.env.LOI_HOME = before;
    }
  });
});
