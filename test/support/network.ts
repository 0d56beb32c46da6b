import { dealBallotKey } from "../../client/network/ballot-sharing";
import { MasterKey } from "../../client/crypto/master-key";
import { useFastCurve } from "../../client/crypto/fast";
import { deal } from "../../client/crypto/sharing";
import { toHex } from "../../client/encoding/bytes";
import { LoIError } from "../../client/errors";
import { BrowserLogin } from "../../client/login/browser";
import type { NetworkFile } from "../../client/network/file";
import { Network } from "../../client/network";
import { signHolding } from "../../client/network/holding";
import { writeJson } from "../../nodes/common/files";
import { createLogger } from "../../nodes/common/log";
import { signInAs } from "../../nodes/dev/browser";
import { startGoogle } from "../../nodes/dev/google";
import type { StartStandIn } from "../../nodes/dev/stand-in";
import { startStandIns } from "../../nodes/dev/stand-ins";
import { nodeConfigSchema, type NodeConfigFile } from "../../nodes/issuer/config";
import { startIssuer } from "../../nodes/issuer/issuer";
import type { TestChain } from "./chain";
import { scratch } from "./cli";

export interface TestNetworkOptions {
  threshold?: number;
  count?: number;
  /** Google alone if left out. */
  standIns?: StartStandIn[];
  /** With a chain, a registry is deployed on it from `wallet(0)`. */
  chain?: TestChain;
  /** With a chain: deploys the ballot box, in which the ballot key is then published. */
  deployBox?: (signer: any, registry: string) => Promise<string>;
  /** Changes a node's config, which is given with the stand-ins' providers. */
  configure?: (config: any, index: number) => Partial<NodeConfigFile> | void;
  /** How many blocks must follow an election's end before nodes count it. */
  finality?: number;
  now?: () => number;
}

/** Nodes and login providers in this process, behind real HTTP. */
export async function testNetwork(options: TestNetworkOptions = {}) {
  const { threshold = 2, count = 3, chain, now } = options;
  await useFastCurve();
  const folder = scratch();
  const chainFacts = chain && { rpc: chain.url, chainId: Number((await chain.provider.getNetwork()).chainId) };
  const standIns = await startStandIns({ folder, chain: chainFacts }, options.standIns ?? [startGoogle]);
  const { commitments, shares } = deal(threshold, count);
  const ballotKey = dealBallotKey(threshold, count);
  const mpk = MasterKey.from(commitments[0]);
  // The addresses are filled in once the nodes listen.
  const committee = { epoch: 1, threshold, commitments, nodes: shares.map(({ index }) => ({ index, url: "" })) };
  const logs: string[] = [];

  const nodes = await Promise.all(
    shares.map(async (share) => {
      const home = scratch();
      const ballot = { share: ballotKey.shares[share.index - 1], commitments: ballotKey.commitments };
      const key = { share, ballot, committee };
      const forEpoch = async (epoch) =>
        epoch <= committee.epoch ? key : Promise.reject(new LoIError("wrong_epoch", "no such epoch"));
      const ballotHex = toHex(ballotKey.commitments[0]);
      const proveHolding = async (request) => ({
        signature: signHolding({ share, commitments }, request, ballotHex),
        ballotKey: ballotHex,
        oldShares: 0,
      });
      const keyring: any = { mpk, current: () => key, forEpoch, proveHolding, checkReady() {}, async close() {} };
      const start = (port: number) => {
        const base = { providers: structuredClone(standIns.providers), server: { port, requestsPerMinute: 100_000 } };
        const changes = options.configure?.(base, share.index) || {};
        const settings = { ...base, ...changes, server: { ...base.server, ...changes.server } };
        const config = nodeConfigSchema(home).omit({ key: true }).parse(settings);
        return startIssuer(config, {
          keyring,
          // The box is deployed once the nodes listen.
          ballotBox: options.deployBox && {
            provider: chain.provider,
            get address() {
              return file.ballotBox;
            },
            finality: options.finality,
          },
          now,
          log: createLogger("debug", { write: (line) => void logs.push(line) }),
        });
      };
      let running = await start(0);
      const { url } = running;
      const stop = () => running.close();
      const restart = async () => void (await stop(), (running = await start(Number(new URL(url).port))));
      return { index: share.index, url, share, home, stop, restart };
    }),
  );
  committee.nodes = nodes.map(({ index, url }) => ({ index, url }));

  const file: NetworkFile = { version: 1, mpk: mpk.toHex(), epoch: 1, threshold, nodes: committee.nodes };
  Object.assign(file, { commitments: commitments.map(toHex), devnet: standIns.devnet }, chainFacts);
  let verifier: string;
  if (chain) {
    // Loaded here, so that tests with no chain need no compiled contracts.
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { deployRegistry } = require("../../client/network/deploy");
    const operators = committee.nodes.map((node) => ({ ...node, operator: chain.wallet(node.index).address }));
    const deployed = await deployRegistry(chain.wallet(0), { commitments, nodes: operators });
    [file.registry, verifier] = [deployed.registry, deployed.verifier];
    file.ballotBox = await options.deployBox?.(chain.wallet(0), file.registry);
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { attestBallotKey } = require("../../client/dkg/attest");
    for (const { index } of file.ballotBox ? nodes : []) {
      await attestBallotKey(chain.wallet(index), file.ballotBox, committee, ballotKey.commitments);
    }
    file.devnet = { ...file.devnet, faucet: chain.wallet(19).privateKey };
  }
  const network = await Network.from(file);

  /** A login at the provider's pages. A joint provider takes one account for all its parts, or one for each. */
  const login = async (account: string | string[], provider = "google", loginOptions = {}) => {
    const flow = await BrowserLogin.start(network, { provider, redirectUri: "http://127.0.0.1/", ...loginOptions });
    for (let step = 0; ; step++) {
      const done = await flow.next(await signInAs([account].flat()[step] ?? String(account), flow.step.url));
      if (done) return done;
    }
  };
  /** A bare access token of google, facebook or instagram. `query` can set `client_id` and `scope`. */
  const accessToken = (account: string, provider = "google", query = {}) =>
    signInAs(account, `${standIns.devnet[`${provider}TokenPage`]}?${new URLSearchParams(query)}`);
  return {
    network,
    mpk,
    file,
    verifier,
    committee,
    ballotKey,
    nodes,
    logs,
    standIns,
    login,
    accessToken,
    token: async (account: string, tokenOptions?) => network.requestToken(await login(account), tokenOptions),
    /** The environment of a new user of `loi` on this network. `extra` is added to the network file. */
    env(extra: Partial<NetworkFile> = {}) {
      const path = `${scratch()}/network.json`;
      writeJson(path, { ...file, ...extra });
      return { LOI_NETWORK: path, LOI_HOME: scratch() };
    },
    close: async () => void (await Promise.all([standIns.close(), ...nodes.map((node) => node.stop())])),
  };
}

export type TestNetwork = Awaited<ReturnType<typeof testNetwork>>;
