import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { decodeQR } from "qr/decode.js";
import { toHex, utf8 } from "../../client/encoding/bytes";
import { ZoneId } from "../../client/names";
import { connectRpc } from "../../client/chain";
import { dnsServer, soa } from "../nodes/dns/support";
import { loi, loiOk, scratch, startLoi } from "../support/cli";
import { launchBrowser } from "./support/browser";

describe("names on the devnet", function () {
  this.timeout(300_000);
  const folder = scratch();
  const network = join(folder, "network.json");
  const machine = () => {
    const env = { LOI_HOME: scratch(), LOI_NETWORK: network };
    return Object.assign((line: string) => loiOk(line.split(" "), { env }), { env });
  };
  const [alice, bob, carol, reader] = [machine(), machine(), machine(), machine()];
  let devnet, gateway, legacy, keys: string[], port: string;

  const dig = async (line: string) =>
    (await promisify(execFile)("dig", ["-r", "@127.0.0.1", "-p", port, "+time=30", ...line.split(" ")])).stdout.trim();

  before(async () => {
    devnet = startLoi(["devnet", "--dir", folder, "--port", "0"]);
    keys = [await alice("ego create alice"), await bob("ego create bob --type PKEY"), await carol("ego create carol")];
    await devnet.waitFor(/^ready/m);
    await alice(`zone add -z alice -n bob -t PKEY -V ${keys[1]} -e never -p`);
    await bob(`zone add -z bob -n carol -t EDKEY -V ${keys[2]} -e 1d -p`);
    await carol("zone add -z carol -n www -t A -V 192.0.2.77 -e 1h -p");
    await reader(`ego suffix .alice ${keys[0]}`);
    legacy = await dnsServer(({ name, type }) => {
      const address = { type: "A", name: type === "AXFR" ? `moved.${name}` : name, data: "198.51.100.1" } as const;
      return [{ answers: type === "AXFR" ? [soa, address, soa] : [address] }];
    });
    gateway = startLoi(["dns", "--port", "0", "--fallback", legacy.address], { env: reader.env });
    [, port] = await gateway.waitFor(/^ready dns:\/\/127\.0\.0\.1:(\d+)/m);
  });
  after(async () => {
    legacy?.close();
    await Promise.all([gateway?.stop(), devnet?.stop()]);
  });

  it("resolves through three zones whose owners run nothing, and dig gets the same", async () => {
    expect(await reader("resolve www.carol.bob.alice -t A --raw")).to.equal("192.0.2.77");
    for (const line of ["www.carol.bob.alice", "+tcp www.carol.bob.alice", `www.${keys[2]}`]) {
      expect(await dig(`+short ${line}`)).to.equal("192.0.2.77");
    }
    expect(await dig("none.alice")).to.include("status: NXDOMAIN");
    expect(await dig("+short example.com")).to.equal("198.51.100.1");
    expect(legacy.asked).to.deep.equal(["example.com"]);
  });

  it("refuses to be its own fallback", async () => {
    const { status, stderr } = await loi(["dns", "-p", port, "-d", `127.0.0.1:${port}`], { env: reader.env });
    expect([status, stderr]).to.deep.equal([2, "error: --fallback names the gateway itself\n"]);
  });

  it("has put no label, value or zone key on the chain", async () => {
    const { rpc, names } = JSON.parse(readFileSync(network, "utf8"));
    const provider = await connectRpc(rpc);
    const logs = await provider.getLogs({ address: names, fromBlock: 0 });
    const blocks = await Promise.all(logs.map((log) => provider.send("eth_getBlockByHash", [log.blockHash, true])));
    provider.destroy();
    expect(logs).to.have.length(3);
    const seen = JSON.stringify([logs, blocks]);
    const zones = keys.map((key) => toHex(ZoneId.parse(key).publicKey));
    for (const secret of [...zones, toHex(utf8("carol")), "c000024d"]) expect(seen).not.to.include(secret);
  });

  it("serves a BIND file and a zone transfer after their import, and delegates back to DNS", async () => {
    await carol(`zone import -z carol -p ${join(__dirname, "../fixtures/names/example.org.zone")}`);
    await bob(`zone import -p --transfer ${legacy.address} --origin example.org`);
    await bob(`zone add -n pet -t GNS2DNS -V example.org@${legacy.address} -p`);
    const expected = {
      "db.prod.eu.carol.bob.alice": "192.0.2.11",
      "carol.bob.alice MX": "10 mail.carol.bob.alice.",
      "carol.bob.alice TXT": '"v=spf1 mx; \\"quoted\\" -all"',
      "_sip._tcp.carol.bob.alice SRV": "1 2 5060 www.carol.bob.alice.",
      "moved.bob.alice": "198.51.100.1",
      "www.pet.bob.alice": "198.51.100.1",
    };
    for (const [line, answer] of Object.entries(expected)) expect(await dig(`+short ${line}`), line).to.equal(answer);
  });

  it("finds a zone by its owner's address, and restores it by logging in on a new machine", async () => {
    const laptop = machine();
    for (const each of [alice, laptop]) await each("token --dev-login alice@oldcrypto.com");
    await alice("ego bind alice");
    await alice("ego backup alice");
    expect(await reader("resolve alice@oldcrypto.com")).to.equal(`EDKEY  ${keys[0]}`);
    expect(await laptop("ego restore")).to.equal(`alice - ${keys[0]} - EDKEY`);
    await laptop("zone remove -n bob");
    expect(await loi(["resolve", "www.carol.bob.alice"], { env: reader.env })).to.include({ status: 1, stdout: "" });
  });

  it("prints a card whose QR code, as a browser draws it, adds the petname", async () => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage({ deviceScaleFactor: 3 });
      await page.setContent(await carol("ego card carol --line carol@oldcrypto.com"));
      const png = (await page.locator("section").first().screenshot()).toString("base64");
      const image: any = await page.evaluate(`(async () => {
        const image = Object.assign(new Image(), { src: "data:image/png;base64,${png}" });
        await image.decode();
        const { width, height } = image;
        const context = new OffscreenCanvas(width, height).getContext("2d");
        context.drawImage(image, 0, 0);
        return { width, height, data: context.getImageData(0, 0, width, height).data };
      })()`);
      const dave = machine();
      await dave("ego create dave");
      await dave(`ego import ${decodeQR(image)}`);
      expect(await dave("resolve mail.carol.dave --raw")).to.equal("192.0.2.25");
    } finally {
      await browser.close();
    }
  });
});
