// The first release's library, in each kind of DAO that can be made now.
import { join } from "node:path";
import { expect } from "chai";
import { ethers } from "hardhat";
import { Identity } from "../../client/identity/identity";
import { deployWhole, found, MARCH, newFactory, wait } from "../contracts/dao/support";
import { DAY, deployDao, isolated } from "../contracts/support";
import { mpk, tokenFor } from "../support/keys";
import { releasedBuild } from "../support/release";

describe("the released library", () => {
  let library, transactionFor, factory, payer, alice, bob, founder;
  before(async () => {
    const folder = join(await releasedBuild(), "dist/client");
    /* eslint-disable @typescript-eslint/no-require-imports */
    library = require(folder);
    ({ transactionFor } = require(join(folder, "dao/transactions")));
    /* eslint-enable @typescript-eslint/no-require-imports */
  });
  isolated(async () => ([factory, [payer, alice, bob, founder]] = [await newFactory(), await ethers.getSigners()]));

  const kinds = {
    "a clone": async () => (await found(factory, { founder })).address,
    "a DAO with no factory": async () => (await deployWhole(await factory.verifier())).address,
    "a DAO from the released constructors": async () => (await deployDao(await factory.verifier())).governor.target,
  };
  for (const [kind, create] of Object.entries(kinds)) {
    it(`joins, proposes, votes and executes, directly and relayed, in ${kind}`, async () => {
      const network = { mpk: library.MasterKey.from(mpk.toBytes()) };
      const dao = await library.Dao.connect(network, await create(), alice);
      const relayer = { submit: (_dao, action) => payer.sendTransaction(transactionFor(dao, action)) };
      const ways = [
        ["alice", dao, {}],
        ["bob", dao.withSigner(bob), { relayer }],
      ];
      for (const [name, member, options] of ways) {
        const identity = Identity.from({ provider: "google", subject: `${name}@oldcrypto.com`, month: MARCH });
        const token = library.Token.from(
          network.mpk,
          library.Identity.parse(String(identity)),
          tokenFor(identity).exportSecret(),
        );
        await member.join(token, options);
      }
      for (const [, member, options] of ways)
        await member.propose({ title: "Pay", payment: { to: bob.address, wei: 7n } }, options);
      for (const [, member, options] of ways) await member.vote(2, "for", options);
      expect([await dao.voterStatus(1, bob.address), await dao.voterStatus(2, bob.address)]).to.deep.equal([
        "can_vote",
        "voted",
      ]);
      await wait(4 * DAY);
      await dao.execute(2);
      const { items } = await dao.proposals();
      expect(items.map(({ state, votes }) => [state, votes.for])).to.deep.equal([
        ["executed", 2],
        ["defeated", 0],
      ]);
      expect([(await dao.status()).treasury, (await dao.members()).items[0].subject]).to.deep.equal([
        93n,
        "bob@oldcrypto.com",
      ]);
    });
  }
});
