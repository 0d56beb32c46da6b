import { expect } from "chai";
import { ethers } from "hardhat";
import { signatureToEvm } from "../../../client/crypto/signature";
import { concat, randomBytes } from "../../../client/encoding/bytes";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { holderOf, signerOf } from "../../../client/names/zones/bindings";
import { uint } from "../../../client/names/records/wire";
import { mpk, tokenFor } from "../../support/keys";

const field = (name: string, type: string) => ({ name, type });
const nonce = field("nonce", "uint64");
const TYPES = {
  Bind: [field("zoneType", "uint32"), field("zoneKey", "bytes32"), field("consent", "bytes32[2]"), nonce],
  Unbind: [nonce],
  BackUp: [field("envelope", "bytes"), nonce],
};

describe("LoINames", () => {
  let names, verifier, snapshot;
  let month: Month;
  const key = ethers.id("a key");
  const zone = { zoneType: 65556, zoneKey: ethers.id("a zone"), consent: [ethers.id("r"), ethers.id("s")] };
  const block = (expiry: bigint, size = 112) =>
    concat(new Uint8Array(104), uint(expiry, 8), new Uint8Array(size - 112));
  const alice = (when = month) => Identity.from({ subject: "alice@oldcrypto.com", month: when });

  async function sign(identity: Identity, type: string, value: object, contract = names) {
    const { chainId } = await ethers.provider.getNetwork();
    const domain = { name: "LoINames", version: "1", chainId, verifyingContract: contract.target };
    const message = { nonce: await contract.nonceOf(holderOf(identity)), ...value };
    return signatureToEvm(
      tokenFor(identity).signDigest(ethers.TypedDataEncoder.hash(domain, { [type]: TYPES[type] }, message)),
    );
  }
  const send = (identity: Identity, signature, { zoneType, zoneKey, consent } = zone) =>
    names.bind(signerOf(identity), zoneType, zoneKey, consent, signature);
  const bind = async (identity: Identity, to = zone) => send(identity, await sign(identity, "Bind", to), to);
  const unbind = async (identity: Identity) => names.unbind(signerOf(identity), await sign(identity, "Unbind", {}));
  const refused = (call, error: string) => expect(call).to.be.revertedWithCustomError(names, error);

  before(async () => {
    verifier = await ethers.deployContract("LoIVerifier", [mpk.toEvm()]);
    names = await ethers.deployContract("LoINames", [verifier]);
    month = Month.of(1000 * (await ethers.provider.getBlock("latest")).timestamp);
  });
  beforeEach(async () => (snapshot = await ethers.provider.send("evm_snapshot")));
  afterEach(() => ethers.provider.send("evm_revert", [snapshot]));

  it("needs a verifier", async () => {
    await refused(ethers.deployContract("LoINames", [ethers.ZeroAddress]), "InvalidVerifier").withArgs(
      ethers.ZeroAddress,
    );
  });

  it("indexes each post by its expiry and block, and pages through the index", async () => {
    const posts = [5n, 9n, 7n].map((expiry) => ({ key, data: block(expiry) }));
    await expect(names.publish(posts)).to.emit(names, "Posted").withArgs(key, 2, block(7n));
    const number = BigInt(await ethers.provider.getBlockNumber());
    await names.revoke(key, randomBytes(101));
    const cells = [
      ...[5n, 9n, 7n].map((expiry) => (expiry << 64n) | number),
      ((2n ** 64n - 1n) << 64n) | (number + 1n),
    ];
    expect(await names.entries(key, 0, 10)).to.deep.equal([4n, cells]);
    expect(await names.entries(key, 1, 2)).to.deep.equal([4n, cells.slice(1, 3)]);
    expect(await names.entries(key, ethers.MaxUint256, 2)).to.deep.equal([4n, []]);
  });

  it("posts nothing if one block has a wrong size", async () => {
    for (const size of [111, 63 * 1024 + 1]) {
      const posts = [block(1n), new Uint8Array(size)].map((data) => ({ key, data }));
      await refused(names.publish(posts), "InvalidSize").withArgs(size);
    }
    await refused(names.revoke(key, randomBytes(100)), "InvalidSize");
    expect(await names.entries(key, 0, 10)).to.deep.equal([0n, []]);
    await expect(names.publish([{ key, data: block(1n, 63 * 1024) }])).to.emit(names, "Posted");
  });

  it("binds and unbinds, and takes no signature twice", async () => {
    const [holder, signature] = [holderOf(alice()), await sign(alice(), "Bind", zone)];
    expect(await names.holderOf("google", "alice@oldcrypto.com", false)).to.equal(holder);
    await expect(send(alice(), signature)).to.emit(names, "Bound").withArgs(holder, 65556, zone.zoneKey);
    await expect(unbind(alice())).to.emit(names, "Unbound").withArgs(holder);
    await refused(send(alice(), signature), "InvalidSignature").withArgs(holder, 2);
    const { ZeroHash } = ethers;
    expect(await names.bindingOf(holder)).to.deep.equal([0n, 0n, ZeroHash, [ZeroHash, ZeroHash]]);
    await bind(alice(), { ...zone, zoneType: 65536 });
    expect(await names.bindingOf(holder)).to.deep.equal([65536n, 2n, zone.zoneKey, zone.consent]);
  });

  it("refuses a signature for another zone, consent, person, change or contract", async () => {
    const signature = await sign(alice(), "Bind", zone);
    const other = await ethers.deployContract("LoINames", [verifier]);
    for (const change of [{ zoneKey: key }, { zoneType: 65536 }, { consent: [key, key] }]) {
      await refused(send(alice(), signature, { ...zone, ...change }), "InvalidSignature");
    }
    await refused(send(Identity.from({ subject: "bob@oldcrypto.com", month }), signature), "InvalidSignature");
    await refused(names.unbind(signerOf(alice()), signature), "InvalidSignature");
    await refused(send(alice(), await sign(alice(), "Bind", zone, other)), "InvalidSignature");
    await refused(bind(alice(), { ...zone, zoneType: 1 }), "InvalidZoneType").withArgs(1);
  });

  it("binds a pseudonym", async () => {
    const pseudonym = Identity.from({ subject: "ab".repeat(32), anonymous: true, month });
    await expect(bind(pseudonym)).to.emit(names, "Bound");
  });

  it("takes last month's token on the first day alone, and not once a later one was used", async () => {
    const [next, after] = [month.add(1), month.add(2)];
    await refused(bind(alice(next)), "MonthNotCurrent");
    await ethers.provider.send("evm_mine", [next.start / 1000]);
    await bind(alice());
    await unbind(alice(next));
    await refused(bind(alice()), "MonthDisplaced").withArgs(month.year, month.month);
    await ethers.provider.send("evm_mine", [after.start / 1000 + 86400]);
    await refused(bind(alice(next)), "MonthNotCurrent").withArgs(next.year, next.month);
  });

  it("lists only backups that the holder signed, of up to 64 KiB", async () => {
    const [holder, envelope] = [holderOf(alice()), randomBytes(200)];
    const [signer, signature] = [signerOf(alice()), await sign(alice(), "BackUp", { envelope })];
    await refused(names.backUp(signer, randomBytes(200), signature), "InvalidSignature");
    await refused(names.backUp(signer, new Uint8Array(65537), signature), "InvalidSize").withArgs(65537);
    await expect(names.backUp(signer, envelope, signature))
      .to.emit(names, "BackedUp")
      .withArgs(holder, 0, month.year, month.month, envelope);
    expect(await names.backupsOf(holder)).to.deep.equal([await ethers.provider.getBlockNumber()]);
  });
});
