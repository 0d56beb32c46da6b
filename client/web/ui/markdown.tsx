import { h, type ComponentChild, type VNode } from "preact";
import { useMemo } from "preact/hooks";
import { parseMarkdown, type MarkdownNode } from "./markdown-tree";

function draw(node: MarkdownNode): ComponentChild {
  return typeof node === "string" ? node : h(node.tag, node.attributes, node.children.map(draw));
}

/** Someone's text, with no raw HTML, no images, and links only to web pages and email addresses. */
export function Markdown({ text }: { text: string }): VNode {
  return useMemo(() => <div class="prose">{parseMarkdown(text).map(draw)}</div>, [text]);
}
