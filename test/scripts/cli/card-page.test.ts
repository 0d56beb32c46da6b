import { expect } from "chai";
import { ZoneKey } from "../../../client/names";
import { cardLink, parseCardLink } from "../../../client/names/keys/card";
import { cardPage } from "../../../scripts/cli/ego/card-page";
import { refuses } from "../../support/errors";

describe("business cards", () => {
  const { id } = ZoneKey.generate();

  it("keeps a nickname and lines as text", () => {
    expect(cardPage(id, "<b>", ["<i>"])).not.to.match(/<[bi]>/);
    expect(parseCardLink(` "${cardLink(id, "a/b?é")}"\r\n`).nick).to.equal("a/b?é");
  });

  it("refuses more than fits, and a link to the apex", () => {
    refuses(() => cardPage(id, "a", [..."12345"]), "too_large");
    refuses(() => cardPage(id, "a", ["x".repeat(61)]), "too_large");
    refuses(() => parseCardLink(cardLink(id, "a").padEnd(1025)), "invalid_card");
    refuses(() => parseCardLink(`gnunet://gns/${id}/%40`), "invalid_card");
  });
});
