import type { ProviderOffer } from "league-of-identity";
import type { VNode } from "preact";
import { Badge, Notice } from "../ui/feedback";
import { Icon } from "../ui/icon";
import { providerIcon, providerName, serves } from "./providers";

/** The logins that most companies have. They come first. */
const AT_WORK = ["google", "microsoft"];

export interface OffersProps {
  offers: ProviderOffer[];
  /** The provider that the page which sent the user here needs. */
  wanted?: string;
  onPick: (offer: ProviderOffer) => void;
}

function detailOf({ name, method, options }: ProviderOffer): string {
  if (method === "card") return "Sign a file with your card";
  if (method === "wallet") return "Sign a message in your wallet";
  if (method !== "browser") return "Paste an access token";
  if (name.includes("+")) return "Log in at each of them";
  if (name === "google") return "Your company address or Gmail";
  if (name === "microsoft") return "Your work or school account";
  return options.includes("group") ? "Your email address there" : "Log in on the provider's page";
}

export function Offers({ offers, wanted, onPick }: OffersProps): VNode {
  // A contract policy is no one's personal identity: a DAO's page asks for such tokens itself.
  const usable = offers.filter(
    (offer) => offer.name !== "contract" && (offer.method !== "unknown" || offer.acceptsAccessToken),
  );
  const first = usable.filter(({ name }) => (wanted ? serves(name, wanted) : AT_WORK.includes(name)));
  const others = usable.filter((offer) => !first.includes(offer));
  others.sort((a, b) => Number(a.method === "card") - Number(b.method === "card"));
  const buttons = (list: ProviderOffer[], style: string): VNode => (
    <div class={style}>
      {list.map((offer) => (
        <button key={offer.name} type="button" class="offer" onClick={() => onPick(offer)}>
          <span class="tile">
            <Icon name={providerIcon(offer.name)} />
          </span>
          <span class="grow">
            <strong>{providerName(offer.name)}</strong> {offer.unofficial && <Badge tone="warning">Unofficial</Badge>}
            <small>{detailOf(offer)}</small>
          </span>
          <Icon name="next" />
        </button>
      ))}
    </div>
  );
  return (
    <>
      {first.length > 0 && buttons(first, "offers first")}
      {first.length === 0 && wanted && (
        <Notice tone="warning">This network does not offer the login that you need.</Notice>
      )}
      {first.length > 0 && others.length > 0 && <h2 class="rule">Other ways to log in</h2>}
      {buttons(others, "offers")}
      <small>
        Several independent servers check your login, and each sends a part of your key. It is put together in this
        browser, and never leaves it.
      </small>
    </>
  );
}
