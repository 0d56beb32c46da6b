import { expect } from "chai";
import fc from "fast-check";
import { ethers, network } from "hardhat";
import { chainNow, DAY, isolated, mineAt } from "../support";
import { QUIRK } from "./quirks";

const ETHER = ethers.ZeroAddress;

// Any address can be paid and can claim, so ordinary ones stand for accounts here.
describe("the escrow", () => {
  let escrow, assets, asset, people, payer, alice, bob;
  isolated(async () => {
    people = (await ethers.getSigners()).slice(0, 4);
    [payer, , alice, bob] = people;
    escrow = await ethers.deployContract("LoIEscrow");
    assets = [];
    for (const quirk of [QUIRK.none, QUIRK.returnsNothing, QUIRK.keepsFee]) {
      const each: any = await ethers.deployContract("QuirkyAsset");
      for (const person of people.slice(0, 2)) {
        await each.mint(person, 1e9);
        await each.connect(person).approve(escrow, ethers.MaxUint256);
      }
      await each.setQuirk(quirk);
      assets.push(each);
    }
    [asset] = assets;
  });
  const pay = (to, what, amount, by = payer) =>
    escrow.connect(by).pay(to, what, amount, { value: what === ETHER ? amount : 0 });
  const claim = (by, ...what) => escrow.connect(by).claim(what);
  const skip = async (seconds) => mineAt((await chainNow()) + seconds);
  const fails = (sent, error) => expect(sent).to.be.revertedWithCustomError(escrow, error);

  it("holds payments until the first claim, and forwards later ones", async () => {
    await pay(alice, ETHER, 5);
    await pay(alice, ETHER, 6);
    await pay(alice, asset, 7);
    await expect(claim(bob, ETHER, asset)).to.changeEtherBalance(escrow, 0);
    await expect(claim(alice, ETHER, ETHER)).to.changeEtherBalance(alice, 11);
    expect([await escrow.hasClaimed(alice), await escrow.hasClaimed(payer)]).to.deep.equal([true, false]);
    await expect(pay(alice, ETHER, 1)).to.changeEtherBalance(alice, 1);
    await expect(pay(alice, asset, 2)).to.changeTokenBalance(asset, alice, 2);
    await expect(claim(alice, asset)).to.changeTokenBalance(asset, alice, 7);
    await pay(alice, assets[1], 2);
    expect(await escrow.assetsOf(alice, 0, 10)).to.deep.equal([asset.target, assets[1].target]);
  });

  it("refuses no amount, and ether that does not match", async () => {
    await fails(pay(alice, ETHER, 0), "InvalidAmount");
    await fails(escrow.pay(alice, ETHER, 2, { value: 1 }), "InvalidAmount");
    await fails(escrow.pay(alice, asset, 2, { value: 2 }), "InvalidAmount");
  });

  it("refunds the payer once, from the thirtieth day on", async () => {
    await pay(alice, ETHER, 5);
    const due = (await chainNow()) + 30 * DAY;
    const refundAt = async (time) => (
      await network.provider.send("evm_setNextBlockTimestamp", [time]),
      escrow.refund(alice, 0, { gasLimit: 200_000 })
    );
    await pay(alice, ETHER, 6);
    await fails(refundAt(due - 1), "RefundTooEarly");
    await expect(await refundAt(due)).to.changeEtherBalance(payer, 5);
    await fails(escrow.refund(alice, 0), "AlreadyRefunded");
    await expect(claim(alice, ETHER)).to.changeEtherBalance(alice, 6);
  });

  it("refuses a stranger's refund, and any after the claim", async () => {
    await pay(alice, ETHER, 5);
    await pay(alice, asset, 5);
    await skip(31 * DAY);
    await fails(escrow.connect(bob).refund(alice, 0), "NotThePayer");
    await fails(escrow.refund(alice, 2), "NotThePayer");
    await claim(alice, ETHER);
    for (const index of [0, 1]) await fails(escrow.refund(alice, index), "AlreadyClaimed");
  });

  it("lets no junk block a claim or add to its cost", async () => {
    await pay(alice, ETHER, 5);
    await pay(bob, ETHER, 5);
    for (let i = 0; i < 5; i++) await pay(bob, ETHER, 1, people[1]);
    await pay(bob, asset, 1, people[1]);
    await asset.setQuirk(QUIRK.reverts);
    const gasOf = async (by) => (await (await claim(by, ETHER)).wait()).gasUsed;
    expect(await gasOf(bob)).to.equal(await gasOf(alice));
  });

  it("lists payments in pages", async () => {
    for (const [to, amount] of [
      [alice, 1],
      [bob, 2],
      [alice, 3],
    ])
      await pay(to, ETHER, amount);
    await claim(bob);
    const amounts = (page) => page.map(({ amount }) => Number(amount));
    expect(amounts(await escrow.paymentsTo(alice, 1, 5))).to.deep.equal([3]);
    expect(amounts(await escrow.paymentsTo(alice, 9, 5))).to.deep.equal([]);
    const { ids, page } = await escrow.paymentsFrom(payer, 1, 2);
    expect([amounts(page), ids]).to.deep.equal([
      [0, 3],
      [
        [bob.address, 0n],
        [alice.address, 1n],
      ],
    ]);
  });

  describe("with an odd ERC-20", () => {
    it("pays out one that returns nothing", async () => {
      for (const to of [alice, bob]) await pay(to, assets[1], 10);
      await skip(30 * DAY);
      await expect(claim(alice, assets[1])).to.changeTokenBalance(assets[1], alice, 10);
      await expect(escrow.refund(bob, 0)).to.changeTokenBalance(assets[1], payer, 10);
    });

    it("keeps a claim open while the asset returns false", async () => {
      await pay(alice, asset, 10);
      await asset.setQuirk(QUIRK.returnsFalse);
      await fails(pay(alice, asset, 10), "SafeERC20FailedOperation");
      await fails(claim(alice, asset), "SafeERC20FailedOperation");
      expect(await escrow.waiting(alice, asset)).to.equal(10);
    });

    it("owes only what arrived after a fee", async () => {
      for (const to of [alice, bob]) await pay(to, assets[2], 100);
      for (const by of [alice, bob])
        await expect(claim(by, assets[2])).to.changeTokenBalances(assets[2], [by, escrow], [81, -90]);
    });

    it("refuses one that delivers nothing, or charges on top", async () => {
      await fails(pay(alice, assets[2], 1), "UnsupportedAsset");
      await asset.setQuirk(QUIRK.chargesOnTop);
      await fails(pay(alice, asset, 100), "UnsupportedAsset");
    });

    it("pays the last claim of one whose balance shrank", async () => {
      await pay(alice, asset, 100);
      await asset.burn(escrow, 1);
      await expect(claim(alice, asset)).to.changeTokenBalance(asset, alice, 99);
    });

    it("lets none call back", async () => {
      const refusal = escrow.interface.getError("ReentrancyGuardReentrantCall").selector;
      for (const [name, ...args] of [
        ["pay", bob.address, ETHER, 1],
        ["claim", [ETHER]],
        ["refund", bob.address, 0],
      ]) {
        await asset.callBack(escrow, escrow.interface.encodeFunctionData(name, args));
        await expect(pay(alice, asset, 10))
          .to.emit(asset, "CalledBack")
          .withArgs(false, refusal);
      }
      expect(await escrow.waiting(alice, asset)).to.equal(30);
    });
  });

  it("always has what it owes, over seeded runs of payments, claims and refunds", async () => {
    const all = [ETHER, ...assets.map(({ target }) => target)];
    const step = fc.record({
      kind: fc.constantFrom("pay", "pay", "pay", "refund", "refund", "skip", "claim"),
      from: fc.nat(1),
      to: fc.integer({ min: 1, max: 3 }),
      asset: fc.nat(3),
      amount: fc.integer({ min: 2, max: 1000 }),
    });
    const done = { pay: 0, claim: 0, refund: 0, refused: 0 };
    for (const steps of fc.sample(fc.array(step, { minLength: 30, maxLength: 30 }), { seed: 15, numRuns: 5 })) {
      const snapshot = await network.provider.send("evm_snapshot");
      // What the rules say is owed, worked out apart from the contract.
      const held = [];
      const claimed = new Set();
      let months = 0;
      for (const { kind, from, to, asset, amount } of steps) {
        if (kind === "skip") (await skip(30 * DAY), months++);
        if (kind === "pay") {
          await pay(people[to], all[asset], amount, people[from]);
          const index = held.filter((each) => each.to === to).length;
          const owed = asset === 3 ? amount - Math.ceil(amount / 10) : amount;
          if (!claimed.has(to)) (held.push({ from, to, asset, owed, index, months }), done.pay++);
        }
        if (kind === "claim") {
          await claim(people[to], all[asset]);
          claimed.add(to);
          for (const each of held)
            if (each.to === to && each.asset === asset && each.owed) ((each.owed = 0), done.claim++);
        }
        if (kind === "refund" && held.length > 0) {
          const payment = held[amount % held.length];
          const allowed = payment.owed > 0 && payment.months < months && !claimed.has(payment.to);
          const refund = escrow.connect(people[payment.from]).refund(people[payment.to], payment.index);
          expect(
            await refund.then(
              () => true,
              () => false,
            ),
          ).to.equal(allowed);
          if (allowed) payment.owed = 0;
          done[allowed ? "refund" : "refused"]++;
        }
        for (const [i, address] of all.entries()) {
          const owed = held.reduce((sum, each) => sum + (each.asset === i ? each.owed : 0), 0);
          const has = await (address === ETHER ? ethers.provider.getBalance(escrow) : assets[i - 1].balanceOf(escrow));
          expect(has).to.equal(owed);
        }
        const mine = held.filter((each) => each.to === to && each.asset === asset);
        expect(await escrow.waiting(people[to], all[asset])).to.equal(mine.reduce((sum, { owed }) => sum + owed, 0));
      }
      await network.provider.send("evm_revert", [snapshot]);
    }
    expect(Math.min(...Object.values(done)), JSON.stringify(done)).to.be.above(2);
  });
});
