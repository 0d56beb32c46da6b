import { readFileSync } from "node:fs";
import { expect } from "chai";
import { loi, loiOk, scratch, startLoi } from "../support/cli";

describe("loi devnet --keep", function () {
  this.timeout(600_000);
  const [dir, started] = [scratch(), []];
  const env = { LOI_NETWORK: `${dir}/network.json`, LOI_HOME: scratch() };
  after(() => Promise.all(started.map((devnet) => devnet.stop())));

  async function start(...flags: string[]) {
    const devnet = startLoi(["devnet", "--dir", dir, "--keep", "--web", ...flags]);
    started.push(devnet);
    const [, app] = await devnet.waitFor(/^ready (.*)$/m);
    const { devnet: facts, ...file } = JSON.parse(readFileSync(env.LOI_NETWORK, "utf8"));
    return { devnet, addresses: { ...file, app, faucet: facts.faucet } };
  }
  const token = () => loiOk(["token", "--dev-login", "alice@oldcrypto.com"], { env });

  it("resumes the same chain, key and DAO after a kill, at the same addresses", async () => {
    const first = await start("-t", "1", "-n", "1", "--port", "0");
    const before = await token();
    await loiOk(["dao", "join"], { env });
    await first.devnet.stop("SIGKILL");

    expect((await loi(["devnet", "--dir", dir, "--keep", "-n", "2"])).stderr).to.contain("has --nodes 1");
    expect((await start()).addresses).to.deep.equal(first.addresses);
    expect(await token()).to.equal(before);
    await loiOk(["dao", "propose", "--title", "Still here"], { env });
    expect(await loiOk(["dao", "members"], { env })).to.contain("alice@oldcrypto.com");
  });
});
