import { expect } from "chai";
import { MaxUint256, parseEther, ZeroAddress } from "ethers";
import { GiftItems__factory, SampleNft__factory } from "../../../client/abi";
import { accountAddress } from "../../../client/accounts/address";
import { safeCall } from "../../../client/accounts/safe";
import { Dao, parseAmount, type Draft } from "../../../client/dao";
import { assetAbi } from "../../../client/dao/asset-abis";
import { governorAbi } from "../../../client/dao/transactions";
import { rejects } from "../../support/errors";
import { tokenFor } from "../../support/keys";
import { anyAddress, daoWorld, month, type DaoWorld } from "./support";

describe("a DAO's spending", () => {
  const [ann, ben] = [anyAddress(), anyAddress()];
  let world: DaoWorld, dao: Dao, coin, asset: string, nft, undo;
  const warningsOf = async (draft: Partial<Draft>) => (await dao.simulate({ title: "x", ...draft })).warnings;
  before(async () => {
    world = await daoWorld();
    dao = await world.found({ treasury: parseEther("2") });
    asset = await (coin = await world.coin(dao.address, 50_000_000_000n)).getAddress();
    nft = await new SampleNft__factory(world.chain.wallet(0)).deploy(dao.address);
  });
  beforeEach(async () => (undo = await world.snapshot()));
  afterEach(() => undo());
  after(() => world.chain.close());

  it("pays several payees in ether, an ERC-20 and an NFT, and lists what it holds and has paid", async () => {
    const usdc = await dao.asset(asset.toLowerCase());
    const payments = [
      { to: ann, amount: parseAmount("45000", usdc), asset },
      { to: ben, amount: parseAmount("0.5") },
    ];
    const draft = { title: "Pay 450 USDC", payments, nfts: [{ to: ben, asset: nft.target, id: 7n }] };
    const { calls, warnings } = await dao.simulate(draft);
    expect(warnings).to.deep.equal([]);
    expect(calls.map(({ text, warning }) => warning ?? text)).to.deep.equal([
      `Pays 45,000 USDC (ERC-20 at ${asset}) to ${ann}`,
      `Pays 0.5 ETH to ${ben}`,
      `Sends NFT number 7 of the collection ${nft.target} to ${ben}`,
    ]);
    await world.pass(dao, { payments: [{ to: ann, amount: 1n }] });
    await dao.execute(await world.pass(dao, draft), world.paid);
    expect([await coin.balanceOf(ann), await nft.ownerOf(7)]).to.deep.equal([45_000_000_000n, ben]);

    await world.coin(dao.address, 3n, "GIFT");
    const { balances, complete } = await dao.treasury();
    expect(balances.map(({ asset, amount }) => `${amount} ${asset.symbol}`)).to.deep.equal([
      "1500000000000000000 ETH",
      "5000000000 USDC",
      "3 GIFT",
    ]);
    expect(complete).to.equal(true);
    const { items } = await dao.payments();
    expect(items.map(({ to, amount, proposal }) => [to, amount, proposal.number])).to.deep.equal(
      payments.map(({ to, amount }) => [to, amount, 2]),
    );
    await rejects(dao.asset(nft.target), "not_an_asset");
  });

  it("sends some of an ERC-1155", async () => {
    const items = await new GiftItems__factory(world.chain.wallet(0)).deploy();
    await items.mint(dao.address, 4, 10);
    const number = await world.pass(dao, { nfts: [{ to: ann, asset: items.target, id: 4n, amount: 3n }] });
    expect((await dao.describe(await dao.proposal(number)))[0].text).to.contain("Sends 3 of NFT number 4");
    await dao.execute(number, world.paid);
    expect(await items.balanceOf(ann, 4)).to.equal(3n);
  });

  it("flags approvals and what it cannot read, and hides no bytes", async () => {
    const call = (name: string, args: unknown[], to = asset) => ({
      to,
      value: 0n,
      data: assetAbi.encodeFunctionData(name, args),
    });
    const transfer = call("transfer", [ann, 1]);
    const delegated = safeCall(ben, transfer);
    const foreignBox = governorAbi.encodeFunctionData("setRules", [[0, true, true, ann]] as any);
    const flagged: [object, string, RegExp][] = [
      [call("approve", [ann, MaxUint256]), "approval", /take any amount of USDC \(ERC-20 at/],
      [call("increaseAllowance", [ann, 1_000_000]), "approval", /take another 1 USDC/],
      [call("approve", [ann, 7], nft.target), "approval", /NFT number 7/],
      [call("setApprovalForAll", [ann, true], nft.target), "approval", /every NFT/],
      [call("transfer", [ann, 5], ben), "unknown", /5 of its smallest units/],
      [{ ...transfer, data: `${transfer.data}00` }, "unknown", /69 bytes of data, which start with 0xa9059cbb/],
      [{ ...transfer, value: 1n }, "unknown", /0.000000000000000001 ETH/],
      [
        { ...delegated, data: `${delegated.data.slice(0, 265)}1${delegated.data.slice(266)}` },
        "unknown",
        /as the Safe's own/,
      ],
      [{ to: dao.address, value: 0n, data: "0x12345678" }, "unknown", /own contract/],
      [{ to: dao.address, value: 0n, data: foreignBox }, "governance", new RegExp(`held by ${ann}`)],
      [{ to: ZeroAddress, value: 1n, data: "0x" }, "payment", /to 0x0{40}/],
    ];
    const described = await dao.describe({ calls: flagged.map(([each]) => each as any) });
    for (const [i, [, kind, text]] of flagged.entries()) {
      expect(described[i].text).to.match(text);
      expect([described[i].kind, typeof described[i].warning], described[i].text).to.deep.equal([kind, "string"]);
    }
    const [fromSafe] = await dao.describe({ calls: [delegated] });
    expect(fromSafe.text).to.equal(`From the Safe ${ben}: Pays 0.000001 USDC (ERC-20 at ${asset}) to ${ann}`);
  });

  it("warns of what would be lost or would fail", async () => {
    const refuser = world.verifier;
    const cases: [Partial<Draft>, string, RegExp][] = [
      [{ payment: { to: ZeroAddress, wei: 1n } }, "zero_address", /lost/],
      [
        { payments: [ann, ben].map((to) => ({ to, amount: parseEther("1.5") })) },
        "above_treasury",
        /pays 3 ETH, and the treasury holds 2 ETH/,
      ],
      [{ payments: [{ to: ann, amount: 10n ** 11n, asset }] }, "above_treasury", /100,000 USDC.*holds 50,000 USDC/],
      [
        { payments: [ann, refuser].map((to) => ({ to, amount: 1n })) },
        "would_revert",
        /call 2 of 2 fails: .* does not accept ether/,
      ],
      [{ payments: [{ to: asset, amount: 1n, asset }] }, "lost_payment", /never pass on/],
      [{ payments: [{ to: ann, amount: 1n, asset: ben }] }, "no_contract", /does nothing/],
      [{ payment: { to: (await dao.members()).items[0].account, wei: 1n } }, "member_account", /email address/],
      [{ nfts: [{ to: ann, asset: nft.target, id: 8n }] }, "would_revert", /does not have that NFT/],
      [{ payment: { to: ann, wei: 1n }, safe: refuser }, "would_revert", /no Safe that has enabled/],
      [{ payments: [{ to: "ann+work@gmail.com", amount: 1n }] }, "doubtful_payee", /ann@gmail.com/],
    ];
    for (const [draft, code, message] of cases) {
      const warnings = await warningsOf(draft);
      expect(warnings.map((each) => each.code)).to.deep.equal([code]);
      expect(warnings[0].message).to.match(message);
    }
    await rejects(
      warningsOf({ payments: Array(9).fill({ to: "ann@a.com", amount: 1n, asset }) }),
      "invalid_proposal",
      /18 calls/,
    );
    await rejects(warningsOf({ nfts: [{ to: "ann@a.com", asset, id: 1n }] }), "invalid_address");
    await rejects(warningsOf({ safe: ann }), "invalid_proposal");
    await rejects(warningsOf({ moveTreasury: { to: ann } }), "not_a_dao");
  });

  it("gives the true cause when an execution fails", async () => {
    const number = await world.pass(dao, { payments: [{ to: world.verifier, amount: 1n }] });
    await rejects(dao.execute(number, { relayer: world.relayer }), "execution_failed", /does not accept ether/);
    const tooMuch = await world.pass(dao, { payments: [{ to: ann, amount: 10n ** 11n, asset }] });
    await rejects(dao.execute(tooMuch, world.paid), "execution_failed", /the treasury holds 50,000 USDC/);
  });

  it("pays an email address that only readers see and check, and takes it back if it is never claimed", async () => {
    const account = accountAddress(world.network.accounts, { subject: "dave@other.com" });
    const payments = [{ to: "Dave@Other.com", amount: 450_000_000n, asset }];
    expect(await warningsOf({ payments })).to.deep.equal([]);
    const proposal = await dao.proposal(await world.pass(dao, { text: "Thanks", payments }));
    const reading: any = dao.read(proposal, [tokenFor(dao.readerIdentity(month))]);
    expect(reading.text).to.equal("Thanks");
    const [approval, payment] = await dao.describe(proposal, { reading });
    expect([approval.warning, payment.warning]).to.deep.equal([undefined, undefined]);
    expect(payment.text).to.contain(`to dave@other.com (account ${account}), through the escrow`);
    expect((await dao.describe(proposal))[1].text).not.to.contain("dave");
    const [, lie] = await dao.describe(proposal, {
      reading: { ...reading, payees: [{ provider: "google", subject: "ceo@other.com" }] },
    });
    expect([lie.payment.payee, lie.warning]).to.deep.equal([
      undefined,
      "The text names a payee whose account this is not.",
    ]);
    const elsewhere = await dao.simulate({
      title: "x",
      payments: [{ to: "dave@other.com", amount: 1n, provider: "evil" }],
    });
    expect(elsewhere.calls[0].text).to.contain("dave@other.com at the provider evil");

    const refunds = [{ to: "dave@other.com" }];
    await rejects(warningsOf({ refunds }), "invalid_proposal", /no payment/);
    await dao.execute(proposal, world.paid);
    expect((await warningsOf({ refunds }))[0].message).to.contain("only from 2030-04-09");
    await world.chain.skip(30 * 86_400);
    await dao.execute(await world.pass(dao, { refunds }), world.paid);
    expect(await coin.balanceOf(dao.address)).to.equal(50_000_000_000n);
    const bare = await Dao.connect({ mpk: world.network.mpk }, dao.address, world.chain.provider);
    await rejects(bare.simulate({ title: "x", payments }), "no_accounts");
  });
});
