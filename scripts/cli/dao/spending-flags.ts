// The flags of a proposal that pay. Each --pay or --nft goes to the --to in the same place.
import type { Command } from "commander";
import type { Dao, Draft } from "../../../client/dao";
import { normalizeProvider } from "../../../client/identity/provider";
import { usageError } from "../support/output";
import { bigInteger } from "../support/values";
import { amount, commaList, repeated } from "./units";

type Nft = Omit<NonNullable<Draft["nfts"]>[number], "to">;
type Spending = Pick<Draft, "payments" | "nfts" | "refunds" | "moveTreasury">;

export interface SpendingFlags {
  pay?: string[];
  nft?: Nft[];
  to?: string[];
  asset?: string[];
  provider?: string;
  refund?: string[];
  moveTreasury?: string;
}

/** The names of these flags, in the order in which they were typed. */
export type Order = ("pay" | "nft" | "to" | "asset")[];

function parseNft(text: string): Nft {
  const [asset = "", id, count, ...rest] = text.split(":");
  if (id === undefined || rest.length > 0)
    throw usageError("--nft takes ADDRESS:NUMBER, or for an ERC-1155 ADDRESS:NUMBER:COUNT");
  const number = bigInteger("each number of --nft");
  return { asset, id: number(id), amount: count === undefined ? undefined : number(count) };
}

/** Returns the order of the flags, which is filled in as the command line is read. */
export function addSpendingOptions(command: Command): Order {
  const each = repeated((text) => text);
  command
    .option("--pay <amount>", "a payment from the treasury; it is public, and may be repeated", each)
    .option("--to <payee>", "whom to pay: an address, or an email address, which only readers see", each)
    .option("--asset <address>", "pay in this ERC-20; or one for each --pay, with eth for ether", each)
    .option(
      "-P, --provider <name>",
      "where the owners of those email addresses log in (default: the DAO's)",
      normalizeProvider,
    )
    .option("--nft <address:number[:count]>", "an NFT to send, with its own --to", repeated(parseNft))
    .option("--refund <email>", "take back what was paid there and is unclaimed after 30 days", commaList)
    .option("--move-treasury <dao>", "move all the ether, and all of each --asset, to another DAO");
  const order: Order = [];
  for (const flag of ["pay", "nft", "to", "asset"] as const) command.on(`option:${flag}`, () => void order.push(flag));
  return order;
}

/** The asset of each payment. One --asset is for all, unless it stands among them, where it may be meant for one. */
function assetsOf({ pay = [], asset = [] }: SpendingFlags, order: Order): (string | undefined)[] {
  const named = asset.map((text) => (/^(eth|ether)$/i.test(text.trim()) ? undefined : text));
  if (named.length === 0 || named.length === pay.length) return named;
  if (pay.length === 0) throw usageError("--asset goes with --pay or --move-treasury");
  if (named.length === 1 && [order[0], order.at(-1)].includes("asset")) return pay.map(() => named[0]);
  throw usageError("give one --asset for all payments, before or after them; or one for each, with eth for ether");
}

/** Checks what can be checked with no chain, and returns the step that reads the assets' decimals. */
export function spendingOf(flags: SpendingFlags, order: Order): (dao: Dao) => Promise<Spending> {
  const { pay = [], nft = [], to = [], provider, refund = [], moveTreasury } = flags;
  const kinds = order.filter((flag) => flag === "pay" || flag === "nft");
  if (kinds.length !== to.length) throw usageError("each --pay AMOUNT, and each --nft, needs one --to of its own");
  if (moveTreasury !== undefined && pay.length > 0) throw usageError("--move-treasury leaves nothing for --pay");
  if (provider !== undefined && ![...to, ...refund].some((payee) => payee.includes("@"))) {
    throw usageError("--provider is for payees that are email addresses");
  }
  const payeesOf = (kind: "pay" | "nft"): string[] => to.filter((_, i) => kinds[i] === kind);
  const assets = moveTreasury === undefined ? assetsOf(flags, order) : [];
  const ether = pay.map((text, i) => (assets[i] === undefined ? amount("--pay")(text) : undefined));
  return async (dao) => ({
    payments: await Promise.all(
      payeesOf("pay").map(async (payee, i) => {
        const asset = assets[i];
        return {
          to: payee,
          asset,
          provider,
          amount: ether[i] ?? amount("--pay", await dao.asset(asset))(pay[i] ?? ""),
        };
      }),
    ),
    nfts: payeesOf("nft").map((payee, i) => ({ ...(nft[i] as Nft), to: payee })),
    refunds: refund.map((payee) => ({ to: payee, provider })),
    moveTreasury: moveTreasury === undefined ? undefined : { to: moveTreasury, assets: flags.asset },
  });
}
