import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { startCards } from "../../../nodes/dev/card";
import { Signer } from "../../../nodes/dev/card/signer";
import { italian } from "../../nodes/issuer/card/support";
import { loi, loiOk, scratch } from "../../support/cli";
import { testNetwork, type TestNetwork } from "../../support/network";

describe("loi token with a card", () => {
  let net: TestNetwork;
  before(async () => void (net = await testNetwork({ standIns: [startCards] })));
  after(() => net.close());

  const user = () => {
    const where = { env: net.env(), cwd: scratch() };
    return {
      ...where,
      ok: (line: string) => loiOk(line.split(" "), where),
      async fails(line: string, status: number, message: RegExp) {
        const result = await loi(line.split(" "), where);
        expect([result.status, result.stdout], result.stderr).to.deep.equal([status, ""]);
        expect(result.stderr).to.match(message);
      },
    };
  };

  it("takes the PoC's two commands, with the options at the second", async () => {
    const { ok, env, cwd } = user();
    const nodes = `-t 2 -n 3 -l 2 ${net.nodes[1].url} 3 ${net.nodes[2].url} -A null -P dic.it`;
    expect(await ok(`token ${nodes} -j challenge.json`)).to.equal("");
    const [name] = readdirSync(join(env.LOI_HOME, "challenges"));
    const saved = join(env.LOI_HOME, "challenges", name);
    expect(statSync(saved).mode & 0o777).to.equal(0o600);
    expect(readFileSync(join(cwd, "challenge.json"), "utf8")).to.not.contain(
      JSON.parse(readFileSync(saved, "utf8")).replyKey,
    );
    await ok("card sign challenge.json --holder dario");
    const { subject } = JSON.parse(await ok(`token ${nodes} -s challenge.json.p7m -anon --age -90 --json`));
    expect(subject).to.equal("-1990@000000001960");
  });

  it("remembers the options of the first command, for its own user and for a day", async () => {
    const { ok, fails, env, cwd } = user();
    await ok("token -P dic.ee --age 1990 --cross_country -m 2025-03 -j c.json");
    await ok("card sign c.json");
    const { identity } = JSON.parse(await ok("token -P dic.ee -s c.json.p7m --json"));
    expect(identity).to.equal("LoI..dic..1990@EE-49501019992..2025..2..null..0..null");
    await user().fails(`token -P dic.ee -s ${cwd}/c.json.p7m`, 1, /someone else's/);

    const saved = join(env.LOI_HOME, "challenges", readdirSync(join(env.LOI_HOME, "challenges"))[0]);
    utimesSync(saved, new Date(0), new Date(Date.now() - 25 * 3_600_000));
    await fails("token -P dic.ee -s c.json.p7m", 1, /more than a day old/);
    expect(existsSync(saved)).to.equal(false);
  });

  it("signs with a made-up card in one step", async () => {
    const { subject } = JSON.parse(await user().ok("token -P dic.be --dev-login elena --age 2005 --json"));
    expect(subject).to.equal("2005@05010199883");
  });

  it("takes an .asice file, and replaces no signed document", async () => {
    const { ok, fails, cwd } = user();
    expect(JSON.parse(await ok("token -P dic.ee -j c.json --json"))).to.have.keys("challenge", "expiresAt");
    await ok("card sign c.json --holder bruno -o c.asice");
    await ok("card sign c.json -o c.asice");
    expect(readFileSync(join(cwd, "c.asice"), "latin1")).to.match(/^PK.*mimetypeapplication\/vnd.etsi.asic-e/s);
    expect(JSON.parse(await ok("token -P dic.ee -s c.asice --json")).subject).to.equal("49501019992");
    await fails("card sign c.asice -o ./c.asice", 1, /already exists/);

    writeFileSync(join(cwd, "deed"), "a deed");
    writeFileSync(join(cwd, "deed.p7m"), new Signer({ name: italian() }).signFile(Buffer.from("a deed")));
    await fails("card sign deed", 1, /already exists/);
    await fails("token -P dic.it -j c.json -A some-token", 2, /-A is not for dic.it/);
  });

  it("explains its steps, and replaces no other file with a challenge", async () => {
    const { fails, cwd } = user();
    await fails("token -P dic.it", 2, /-j challenge\.json/);
    writeFileSync(join(cwd, "notes.json"), "{}");
    await fails("token -P dic.it -j notes.json", 1, /already exists/);
    expect(readFileSync(join(cwd, "notes.json"), "utf8")).to.equal("{}");
  });
});
