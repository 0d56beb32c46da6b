import { expect } from "chai";
import fc from "fast-check";
import { parseMarkdown } from "../../../client/web/ui/markdown-tree";

const elements = (nodes) =>
  nodes.flatMap((node) => (typeof node === "string" ? [] : [node, ...elements(node.children)]));
const outline = (nodes) =>
  nodes.map((node) => (typeof node === "string" ? node : `${node.tag}(${outline(node.children)})`)).join("");
const depth = (nodes) => Math.max(0, ...nodes.map((node) => (typeof node === "string" ? 0 : 1 + depth(node.children))));
const TAGS = "p h3 h4 em strong s a span code pre br hr ul ol li blockquote table thead tbody tr th td".split(" ");

describe("Markdown in the web app", () => {
  it("draws headings, emphasis, lists, tables and lines", () => {
    expect(outline(parseMarkdown("# A\r\n**b**\nc\n\n- d\n\n|e|\n|-|\n|`f`|"))).to.equal(
      "h3(A)p(strong(b)br()c)ul(li(d))table(thead(tr(th(e)))tbody(tr(td(code(f)))))",
    );
  });

  it("keeps HTML and unsafe links as text, and makes an image a link", () => {
    for (const text of ["<b onclick=x>a</b>", "[a](javascript:b)", "[a](//b.org)", "[a](#/account)", "![a](data:,b)"]) {
      expect(outline(parseMarkdown(text))).to.equal(`p(${text})`);
    }
    const [, link] = elements(parseMarkdown("![plan](https://a.org/b.png)"));
    expect(outline([link])).to.equal("a(Image: plan)");
    expect(link.attributes).to.include({ href: "https://a.org/b.png", rel: "noreferrer" });
  });

  it("makes only the listed elements and web links, whatever the text", () => {
    const parts = [..."[]()!<>*`#|-\n :", "](", "javascript:", "https://a.org", "&#106;", "<img src=x>", "1. ", "~~"];
    const property = fc.property(fc.string({ unit: fc.constantFrom(...parts), size: "medium" }), (text) => {
      for (const { tag, attributes } of elements(parseMarkdown(text))) {
        expect(tag).to.be.oneOf(TAGS);
        if (tag === "a") expect(attributes.href).to.match(/^https:\/\//);
      }
    });
    fc.assert(property, { seed: 13, numRuns: 500 });
  });

  it("limits how deep a text nests", () => {
    const tree = parseMarkdown(`${"*".repeat(8000)}word${"*".repeat(8000)}`);
    expect(depth(tree)).to.be.below(50);
    expect(outline(tree)).to.contain("word");
  });
});
