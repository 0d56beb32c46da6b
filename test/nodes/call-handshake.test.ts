import { expect } from "chai";
import { watchHandshake } from "../../nodes/call/handshake";

describe("the watch on a call's handshake", () => {
  it("lets a key share through again, but no other after it", async () => {
    const taken: string[] = [];
    const socket: any = { onHandleHandshakes: (all) => taken.push(...all.map(({ fragment }) => String(fragment))) };
    const isProven = watchHandshake(socket, "client");
    for (const share of ["signed", "forged", "signed"]) {
      await socket.onHandleHandshakes([{ msg_type: 12, fragment: Buffer.from(share) }]);
    }
    expect(taken).to.deep.equal(["signed", "signed"]);
    expect(isProven()).to.equal(false);
  });
});
