// Any rule that a contract can state: the token goes to every account that its ILoIPolicy approves.
import { Interface, toBeHex } from "ethers";
import { z } from "zod";
import { LoIError } from "../../../../client/errors";
import { describePolicySubject, openingTime } from "../../../../client/identity/policy-words";
import { parsePolicy, type Policy } from "../../../../client/tokens/policy";
import type { Provider, ProviderContext } from "../provider";
import { Chain, chainSettingsSchema } from "./chain";
import { domainsField, signedIn } from "./sign-in";

const policyAbi = new Interface([
  "function approves(address account, bytes resource, uint256 year, uint256 month) view returns (bool)",
]);
const TRUE = toBeHex(1, 32);

export const contractSettingsSchema = z.strictObject({
  type: z.literal("contract"),
  domains: domainsField,
  chains: z
    .array(chainSettingsSchema)
    .min(1)
    .max(64)
    .refine(
      (chains) => new Set(chains.map(({ chainId }) => chainId)).size === chains.length,
      "a chain is listed twice",
    ),
});

export function contractProvider(
  settings: z.output<typeof contractSettingsSchema>,
  context: ProviderContext,
): Provider {
  const chains = new Map(settings.chains.map((each) => [each.chainId, new Chain(each, context)]));
  const chainIds = [...chains.keys()].sort((a, b) => a - b);
  const locate = (text: string | undefined): { policy: Policy; chain: Chain } => {
    if (text === undefined) throw new LoIError("invalid_request", 'contract needs the option "policy"');
    const policy = parsePolicy(text);
    const chain = chains.get(policy.chainId);
    if (chain) return { policy, chain };
    throw new LoIError(
      "unknown_chain",
      `this node does not read chain ${policy.chainId}; it reads ${chainIds.join(", ")}`,
    );
  };
  return {
    options: ["policy"],
    login: { type: "wallet", domain: settings.domains[0], chainIds },
    confirmedBlock: async (policy) => (await locate(policy).chain.confirmed()).number,
    async attest(claim) {
      const { policy, chain } = locate(claim.options.policy);
      const { address, block } = await signedIn(claim, chain, settings.domains, context.now());
      const { year, month } = claim.month;
      const question = policyAbi.encodeFunctionData("approves", [address, policy.resource, year, month]);
      const answer = await chain.call(policy.address, question, block);
      if (answer === TRUE) return { subject: policy.subject };
      const refusal = `${reasonOf(answer)} ${address} for ${claim.month.describe()}`;
      throw new LoIError("not_approved", `login refused: ${refusal}; ${ruleOf(policy, context.now())}`);
    },
  };
}

function ruleOf({ subject, resource }: Policy, now: number): string {
  const rule = `it is for ${describePolicySubject(subject)}`;
  const opensAt = openingTime(resource.slice(2))?.getTime();
  if (opensAt === undefined) return rule;
  return `${rule}, and ${opensAt > now ? "that time has not come" : "no confirmed block is that late yet"}`;
}

function reasonOf(answer: string | undefined): string {
  if (answer === undefined) return "the policy reverted or ran out of gas when asked about";
  return answer === "0x" ? "no confirmed policy at that address answers about" : "the policy does not approve";
}
