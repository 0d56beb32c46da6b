import { expect } from "chai";
import { toBeHex } from "ethers";
import { Identity } from "../../../client/identity/identity";
import { oldKeys } from "../../../client/web/money/old-keys";
import { readSaved } from "../../../client/web/money/saved";
import locked from "../../fixtures/frozen/web/locked-key.v1.json";
import wallet from "../../fixtures/frozen/web/wallet.v1.json";
import { mpk, tokenFor } from "../../support/keys";

describe("what the wallet page stores", () => {
  const entries = { wallet, ...locked };
  const store: any = {
    read: (name, schema) => schema.safeParse(entries[name]).data,
    names: (start) => Object.keys(entries).filter((name) => name.startsWith(start)),
  };

  it("opens in its first version", () => {
    expect(readSaved(store)).to.deep.equal(wallet);
  });

  it("has a locked key open for its owner alone, in a later month too", async () => {
    const openAs = (subject: string) => {
      const session: any = {
        identity: Identity.from({ subject, month: "2027-05" }),
        tokenOf: async (identity) => tokenFor(identity),
      };
      return oldKeys({ store, session, network: { mpk } })[0].open();
    };
    expect([await openAs("alice@oldcrypto.com"), await openAs("bob@oldcrypto.com")]).to.deep.equal([
      toBeHex(1, 32),
      undefined,
    ]);
  });
});
