// Members by name.
import type { MemberName } from "league-of-identity";
import type { VNode } from "preact";
import { useLoad } from "../app/hooks";
import { Badge } from "../ui/feedback";
import { shortSubject } from "../ui/format";
import { accessOf, readerTokens } from "./reading";
import type { DaoView } from "./view";

const PSEUDONYM = /(?:[a-z0-9-]+:)?(?<![0-9a-fx])([0-9a-f]{64})(?![0-9a-f])(?:@[a-z0-9.-]*[a-z0-9])?/g;

/** Five digits tell pseudonyms apart, and can be said aloud. */
const numberOf = (hex: string): number => 10_000 + (parseInt(hex.slice(0, 8), 16) % 90_000);

export function withoutPseudonyms(text: string): string {
  return text.replace(PSEUDONYM, (_all, hex: string) => `member ${numberOf(hex)}`);
}

export function nameOf({ name, subject, nameplate }: MemberName): string {
  const plain = withoutPseudonyms(subject);
  if (plain === subject) return shortSubject(name ?? subject);
  return name ?? plain.replace("member", nameplate ? "Member" : "Unnamed member");
}

/** The names of the members with these ids, as far as the visitor may read them. */
export function useNames(view: DaoView, ids: readonly string[]): Map<string, MemberName> {
  const revision = `${ids.join()} ${accessOf(view)} ${view.revision}`;
  const { value } = useLoad(() => view.dao.names([...new Set(ids)], readerTokens(view)), [view.dao], { revision });
  return value ?? new Map<string, MemberName>();
}

export function Name({ of }: { of: MemberName | undefined }): VNode {
  return (
    <>
      <bdi>{of ? nameOf(of) : "a member"}</bdi> {of?.duplicate && <Badge tone="warning">Name used twice</Badge>}
    </>
  );
}
