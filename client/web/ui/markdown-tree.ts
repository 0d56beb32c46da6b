// Markdown as a tree of elements. No HTML is ever written or parsed, so a text can make only what is listed here.
import markdownIt, { type Token } from "markdown-it";

export interface MarkdownElement {
  tag: string;
  attributes: Record<string, string>;
  children: MarkdownNode[];
}
export type MarkdownNode = MarkdownElement | string;

/** The page has its own h1, and each card its h2. */
const HEADINGS: Record<string, string> = { h1: "h3", h2: "h3", h3: "h4", h4: "h4", h5: "h4", h6: "h4" };

const parser = markdownIt({ html: false, linkify: true });
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
parser.validateLink = (url) => /^(https?:\/\/|mailto:)/i.test(url);

const element = (tag: string, children: MarkdownNode[] = [], attributes = {}): MarkdownElement => ({
  tag,
  attributes,
  children,
});

function linkTo(href: string, children: MarkdownNode[]): MarkdownElement {
  return element("a", children, { href, title: href, target: "_blank", rel: "noreferrer" });
}

function opened(token: Token): MarkdownElement {
  const href = token.attrGet("href");
  const start = token.attrGet("start");
  if (token.tag === "a") return href ? linkTo(String(href), []) : element("span");
  return element(HEADINGS[token.tag] ?? token.tag, [], start === null ? {} : { start: String(start) });
}

function leaf(token: Token): MarkdownNode[] {
  switch (token.type) {
    case "inline":
      return treeOf(token.children ?? []);
    // Loading an image would tell its host who reads the proposal, and when.
    case "image": {
      const [source, words] = [token.attrGet("src"), `Image: ${token.content}`];
      return [source ? linkTo(String(source), [words]) : words];
    }
    case "code_inline":
      return [element("code", [token.content])];
    case "code_block":
    case "fence":
      return [element("pre", [token.content])];
    // Texts of the first release were plain, and must keep their lines.
    case "softbreak":
    case "hardbreak":
      return [element("br")];
    case "hr":
      return [element("hr")];
    default:
      return [token.content];
  }
}

/** Thousands of nested emphases would exhaust the stack of whatever draws them. */
const MAX_DEPTH = 40;

function treeOf(tokens: Token[]): MarkdownNode[] {
  const root = element("");
  const open = [root];
  for (const token of tokens.filter(({ hidden }) => !hidden)) {
    const { children } = open.at(-1) ?? root;
    if (token.nesting === -1) open.pop();
    else if (token.nesting === 0) children.push(...leaf(token));
    else {
      const child = opened(token);
      children.push(child);
      open.push(open.length < MAX_DEPTH ? child : { ...child, children });
    }
  }
  return root.children;
}

export function parseMarkdown(text: string): MarkdownNode[] {
  return treeOf(parser.parse(text, {}));
}
