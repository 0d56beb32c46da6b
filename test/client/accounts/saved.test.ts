import { expect } from "chai";
import { readSaved } from "../../../client/web/money/saved";
import frozen from "../../fixtures/frozen/web/wallet.v1.json";

describe("what the wallet page stores", () => {
  it("opens in its first version", () => {
    const store: any = { read: (name, schema) => schema.safeParse({ wallet: frozen }[name]).data };
    expect(readSaved(store)).to.deep.equal(frozen);
  });
});
