import { expect } from "chai";
import { awaitedIn, Progress } from "../../../nodes/dkg/progress";

describe("a round's progress", () => {
  it("is shown when it changes and twice a minute, and names a stalled chain or too short a phase", () => {
    let now = 0;
    const lines = [];
    const progress = new Progress(
      (text) => lines.push(text),
      () => now,
    );
    for (const secondsLeft of [3600, 3590]) progress.waiting({ subject: "a", secondsLeft, secondsToFinality: 780 });
    progress.waiting({ subject: "b", secondsLeft: 100, secondsToFinality: 780 });
    progress.waiting({ subject: "c", secondsLeft: 100 });
    for (now of [29_000, 40_000, 41_000]) progress.tick();
    expect(lines).to.deep.equal([
      "a; final in about 13 min; 60 min left in the phase",
      "b; final in about 13 min; 100 s left in the phase; the plan's phaseSeconds is too short",
      "c; 100 s left in the phase",
      "c; 60 s left in the phase; the chain has shown no new block for 40 s",
    ]);
  });

  it("awaits those who have a part in the phase and have not posted", () => {
    const nodes = [1, 2, 3, 4].map((index) => ({ index, url: "", operator: `operator ${index}` }));
    const posted = { register: [1, 2], deal: [1], complain: [2] };
    const posts = Object.entries(posted).flatMap(([phase, who]) =>
      who.map((i) => ({ phase, operator: `operator ${i}` })),
    );
    const awaited = (phase) =>
      awaitedIn({ phase, posts } as any, nodes.slice(0, 3), [nodes[0], nodes[3]]).map(({ index }) => index);
    expect(["register", "deal", "complain", "attest", "enact"].map(awaited)).to.deep.equal([[3], [4], [1], [1, 2], []]);
  });
});
