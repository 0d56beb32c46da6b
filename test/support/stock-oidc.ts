import { createServer } from "node:http";
import Provider, { type ClientMetadata, type Configuration } from "oidc-provider";
import { listen } from "../../nodes/common/listen";
import type { StandIn } from "../../nodes/dev/stand-in";

/**
 * The package `oidc-provider` as it comes, with its own login and consent pages. It is given only what it cannot
 * know: a client, and accounts with an address. Nodes list it as the provider `stock`.
 */
export async function startStockOidc(
  _context?: unknown,
  { client = {}, settings = {} }: { client?: Partial<ClientMetadata>; settings?: Configuration } = {},
): Promise<StandIn> {
  const server = createServer();
  const { url, close } = await listen(server, "127.0.0.1", 0);
  const provider = new Provider(url, {
    clients: [
      {
        client_id: "loi",
        application_type: "native",
        token_endpoint_auth_method: "none",
        redirect_uris: ["http://127.0.0.1/", "http://localhost/"],
        response_types: ["id_token"],
        grant_types: ["implicit"],
        ...client,
      },
    ],
    claims: { email: ["email", "email_verified"] },
    findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub, email: sub, email_verified: true }) }),
    ...settings,
  });
  server.on("request", provider.callback());
  return {
    providers: { stock: { type: "oidc", issuer: url, audiences: ["loi"], login: { flow: "implicit" } } },
    close,
  };
}
