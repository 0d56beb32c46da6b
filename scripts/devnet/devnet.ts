// A whole network on loopback: a chain, the providers' stand-ins, the nodes and two hosts, each in a process of its own.
import { existsSync, mkdirSync, mkdtempSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { parseEther, Wallet, type JsonRpcProvider, type Signer } from "ethers";
import { connectRpc } from "../../client/chain";
import { useFastCurve } from "../../client/crypto/fast";
import { Dao, presets } from "../../client/dao";
import { randomBytes, toHex } from "../../client/encoding/bytes";
import { LoIError } from "../../client/errors";
import { networkFileSchema, type NetworkFile } from "../../client/network/file";
import { Network } from "../../client/network";
import { fileError, readJson, writeAtomically, writeJson } from "../../nodes/common/files";
import type { Listening } from "../../nodes/common/listen";
import type { StandIn } from "../../nodes/dev/stand-in";
import { startWeb } from "../../nodes/dev/web";
import type { NodeConfigFile } from "../../nodes/issuer/config";
import { requireOptionalPackages } from "../cli/support/optional";
import { completeNetwork, type DeployedFile } from "../deploy";
import { deployWithKey, shareFolderOf, type Operator } from "./keys";
import { holdPorts, type HeldPort } from "./ports";
import { Processes, type Started } from "./processes";
import type { Services } from "./service";

const LOI = join(__dirname, `../cli/main${extname(__filename)}`);
const SERVICE = join(__dirname, `service${extname(__filename)}`);

export interface DevnetOptions {
  /** Gets network.json, and a new folder for this run's shares and logs. */
  folder: string;
  threshold: number;
  count: number;
  /** The chain's port. The nodes, the relayer, the app and the hosts take the next ones. 0 picks free ports. */
  port: number;
  dkg?: boolean;
  /** Also a sample DAO, a relayer and the web app. */
  web?: boolean;
  /** Only these providers, and none with pinned logins, and no hosts, so that nothing needs SQLite. */
  providers?: string[];
  report?: (text: string) => void;
}

export class Devnet {
  readonly path: string;
  /** Set by `start`, as are the next four. */
  file!: NetworkFile;
  provider!: JsonRpcProvider;
  nodes!: Started[];
  hosts!: Started[];
  registryGas!: bigint;
  web?: Listening;
  /** Settles if the chain or the providers end on their own. A node or a host may end: the others carry on. */
  readonly broken: Promise<LoIError>;
  readonly #run: string;
  readonly #processes: Processes;
  #bank!: Signer;

  constructor(private readonly options: DevnetOptions) {
    requireOptionalPackages(
      "the devnet",
      "hardhat",
      "oidc-provider",
      ...(options.providers ? [] : ["nostr-tools", "ws"]),
    );
    this.path = resolve(options.folder, "network.json");
    if (existsSync(this.path) && !readJson(this.path, "the network file", networkFileSchema).devnet) {
      throw new LoIError("file_exists", `${this.path} is not a devnet's network file; choose another --dir`);
    }
    try {
      mkdirSync(options.folder, { recursive: true });
      this.#run = mkdtempSync(resolve(options.folder, "run-"));
    } catch (error) {
      throw fileError(error, `write in ${options.folder}`);
    }
    let fail: (error: LoIError) => void;
    this.broken = new Promise((settle) => (fail = settle));
    this.#processes = new Processes(this.#run, (name, log) => {
      if (/^(node|host)/.test(name)) options.report?.(`${name} has ended; its log is ${log}`);
      else fail(new LoIError("devnet_failed", `the ${name} process has ended; its log is ${log}`));
    });
  }

  async start(): Promise<void> {
    const { port, count, web, report } = this.options;
    const hostCount = this.options.providers ? 0 : 2;
    const ports = await holdPorts(port && port + 1, count + (web ? 2 : 0) + hostCount);
    const hostPorts = ports.splice(ports.length - hostCount);
    const { announced: rpc } = await this.#service("chain", { port, blockIntervalMs: 2000 });
    this.provider = await connectRpc(rpc);
    this.#bank = await this.provider.getSigner(0);
    report?.(`chain     ${rpc}`);

    const chain = { rpc, chainId: Number((await this.provider.getNetwork()).chainId) };
    const [standIns, { operators, file }] = await Promise.all([
      this.#service("providers", { folder: this.#run, chain }).then(({ announced }) =>
        narrowed(JSON.parse(announced) as StandIn, this.options.providers),
      ),
      this.#deploy(rpc, ports.slice(0, count)),
    ]);
    report?.(`registry  ${file.registry}\nproviders ${Object.keys(standIns.providers).join(" ")}`);
    [this.nodes, this.hosts] = await Promise.all([
      Promise.all(operators.map((operator, i) => this.#node(operator, ports[i] as HeldPort, file, standIns))),
      Promise.all(hostPorts.map((held, i) => this.#host(`host-${i + 1}`, held))),
    ]);
    for (const { name, announced, pid } of [...this.nodes, ...this.hosts])
      report?.(`${name.padEnd(9)} ${announced} (process ${pid})`);

    const hosts = hostCount > 0 ? this.hosts.map(({ announced }) => announced) : undefined;
    this.file = {
      ...file,
      hosts,
      devnet: { ...standIns.devnet, faucet: (await this.fundedWallet(100_000)).privateKey },
    };
    const [relayerPort, webPort] = ports.slice(count);
    if (relayerPort && webPort) await this.#startApp(rpc, relayerPort, webPort);
    writeJson(this.path, this.file, { replace: true });
    report?.(`logs      ${this.#run}`);
  }

  /** A new account with ether. */
  async fundedWallet(ether: number = 1000): Promise<Wallet> {
    const wallet = new Wallet(Wallet.createRandom().privateKey, this.provider);
    await this.provider.send("hardhat_setBalance", [wallet.address, `0x${parseEther(String(ether)).toString(16)}`]);
    return wallet;
  }

  async stop(): Promise<void> {
    await Promise.all([this.#processes.stopAll(), this.web?.close()]);
    (this.provider as JsonRpcProvider | undefined)?.destroy();
  }

  async #deploy(rpc: string, ports: HeldPort[]): Promise<{ operators: Operator[]; file: DeployedFile }> {
    await useFastCurve();
    const operators = await Promise.all(
      ports.map(async ({ url }, i) => ({
        index: i + 1,
        url,
        wallet: await this.fundedWallet(),
        folder: join(this.#run, `node-${i + 1}`),
        passphrase: toHex(randomBytes(16)),
      })),
    );
    const { file, gasUsed } = await deployWithKey(this.#bank, rpc, operators, this.options);
    this.registryGas = gasUsed;
    return { operators, file: await completeNetwork(this.#bank, file) };
  }

  async #node(
    operator: Operator,
    port: HeldPort,
    { rpc, registry, ballotBox }: DeployedFile,
    { providers }: StandIn,
  ): Promise<Started> {
    const { folder, index, passphrase, wallet } = operator;
    writeAtomically(join(folder, "passphrase"), passphrase, { secret: true });
    writeAtomically(join(folder, "operator.key"), wallet.privateKey, { secret: true });
    const config: NodeConfigFile = {
      version: 1,
      server: { port: await port.take(), requestsPerMinute: 100_000 },
      key: { folder: shareFolderOf(operator), passphraseFile: "passphrase", rpc, registry, ballotBox, finality: 0 },
      providers,
    };
    writeJson(join(folder, "config.json"), config, { secret: true });
    return this.#processes.start(`node-${index}`, LOI, ["node", "--config", join(folder, "config.json")]);
  }

  async #host(name: string, port: HeldPort): Promise<Started> {
    const path = join(this.#run, name, "config.json");
    writeJson(path, { version: 1, server: { port: await port.take() }, limits: { messagesPerMinute: 100_000 } });
    return this.#processes.start(name, LOI, ["host", "--config", path]);
  }

  async #startApp(rpc: string, relayerPort: HeldPort, webPort: HeldPort): Promise<void> {
    const { dao } = await Dao.deploy(await Network.from(this.file), this.#bank, {
      name: "OldCrypto",
      policy: presets.domain({ domain: "oldcrypto.com" }),
      votingPeriod: 300,
      treasury: parseEther("10"),
    });
    const env = { LOI_PRIVATE_KEY: (await this.fundedWallet()).privateKey };
    const { factory, ballotBox, accounts } = this.file;
    const settings = { folder: this.#run, rpc, port: await relayerPort.take(), factory, ballotBox, accounts };
    const { announced: relayer } = await this.#service("relayer", settings, env);
    this.file = { ...this.file, dao: dao.address, relayer };
    this.web = await startWeb({ port: await webPort.take(), file: this.file });
    this.options.report?.(`dao       ${dao.address}, for anyone at oldcrypto.com\nrelayer   ${relayer}`);
  }

  #service<Name extends keyof Services>(
    name: Name,
    settings: Parameters<Services[Name]>[0],
    env = {},
  ): Promise<Started> {
    return this.#processes.start(name, SERVICE, [name, JSON.stringify(settings)], env);
  }
}

function narrowed(standIns: StandIn, names: string[] | undefined): StandIn {
  if (!names) return standIns;
  const kept = Object.entries(standIns.providers).filter(([name]) => names.includes(name));
  const providers = kept.map(([name, each]) => [name, "pinning" in each ? { ...each, pinning: false } : each]);
  return { ...standIns, providers: Object.fromEntries(providers) as StandIn["providers"] };
}
