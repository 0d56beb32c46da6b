import type { Provider, Signer, TransactionReceipt } from "ethers";
import type { LoIBallotBox } from "../abi/contracts/ballots/LoIBallotBox";
import { LoIBallotBox__factory } from "../abi/factories/contracts/ballots/LoIBallotBox__factory";
import { deployContract, eventsOfBlocks, explained, missingLog, sendTransaction } from "../chain";
import { parseAddress } from "../encoding/address";
import { concat, parseBytes, toHex } from "../encoding/bytes";
import { quote } from "../encoding/text";
import { LoIError } from "../errors";
import type { Network } from "../network";
import { readBallotCommitments, readBallotKey } from "../network/ballot-keys";
import { ballotContext, CIPHERTEXT_BYTES, encryptBallot } from "./ballot";
import { collectShares, type TallyOptions } from "./collect";
import { countVotes } from "./count";
import { VALUES, type Choice, type Counts, type ElectionId, type ElectionPlace } from "./election";
import { readElection, readSum, requireCountable, type Election } from "./read";
import { ALREADY_VOTED, BOX_REFUSALS, NO_BALLOT_KEY, WHILE } from "./refusals";
import { sharesToEvm } from "./share";
import { requireBallotKey, type BallotKeySource } from "./trusted-key";

/** Counts, and the transaction that proves them to the box. Anyone may send it. */
export interface PreparedTally {
  counts: Counts;
  transaction: { to: string; data: string };
}

/** Deploys a network's ballot box. It holds elections once the operators have published their ballot key in it. */
export async function deployBallotBox(signer: Signer, registry: string): Promise<string> {
  const request = new LoIBallotBox__factory().getDeployTransaction(parseAddress(registry, "the registry's address"));
  return (await deployContract(signer, request, { refusals: BOX_REFUSALS })).address;
}

/** A network's ballot box, as voters and counters see it. A `voter` is the 32 bytes that the organiser knows them by. */
export class BallotBox {
  readonly address: string;
  readonly #provider: Provider;
  readonly #contract: LoIBallotBox;

  /** @param address The network's own, from its file. Whoever made another box may hold its key. */
  constructor(provider: Provider, address: string) {
    this.address = parseAddress(address, "the ballot box's address");
    this.#provider = provider;
    this.#contract = LoIBallotBox__factory.connect(this.address, provider);
  }

  async election(id: ElectionId): Promise<Election> {
    return readElection(this.#contract, checked(id));
  }

  async hasVoted(id: ElectionId, voter: string): Promise<boolean> {
    return (await this.#ballotOf(checked(id), voter)).counter > 0;
  }

  /**
   * What the organiser passes to the box's `cast`. It is good once, and for this voter and election alone.
   * A change needs nothing from the device that cast the earlier ballot.
   * @param network Vouches for the box's key, which is read through an RPC endpoint.
   */
  async makeBallot(
    network: BallotKeySource,
    id: ElectionId,
    voter: string,
    choice: Choice,
    { change = false }: { change?: boolean } = {},
  ): Promise<Uint8Array> {
    if (!Object.hasOwn(VALUES, choice)) {
      throw new LoIError("invalid_choice", `${quote(choice)} is not a choice; say for, against or abstain`);
    }
    const place = await this.#place(id);
    const [{ status }, { counter, block }, key] = await Promise.all([
      this.election(place),
      this.#ballotOf(place, voter),
      readBallotKey(this.#provider, this.address),
    ]);
    if (!key) throw new LoIError(...NO_BALLOT_KEY);
    if (status !== "open") throw new LoIError(...WHILE[status]);
    if (counter > 0 && !change) throw new LoIError(...ALREADY_VOTED);
    if (counter === 0 && change) throw new LoIError("not_voted", "you have no ballot to change; cast one");
    await requireBallotKey(network, key);
    const ballot = encryptBallot(key, ballotContext(place, voterOf(voter), counter), choice);
    return change ? concat(ballot, await this.#ciphertextOf(place, voter, block)) : ballot;
  }

  /** Asks the nodes for their shares of an ended election's sum, checks each, and finds the counts. */
  async prepareTally(network: Network, id: ElectionId, options: TallyOptions = {}): Promise<PreparedTally> {
    const place = await this.#place(id);
    const election = await this.election(place);
    requireCountable(election);
    // The epoch that `network` last saw may be from before the ballot key.
    const [sum] = await Promise.all([readSum(this.#contract, place), network.refresh()]);
    const { epoch, shares } = await network.inPresentEpoch(async (committee, outdated) => {
      const statement = { place, sum, commitments: await this.#commitmentsOf(committee.epoch) };
      const signal = options.signal ? AbortSignal.any([options.signal, outdated]) : outdated;
      const shares = await collectShares(committee, statement, { ...network.options, ...options, signal });
      return { epoch: committee.epoch, shares };
    });
    const counts = countVotes(sum, shares, election.ballots);
    const values = [place.organiser, place.number, counts.for, counts.against, epoch, sharesToEvm(shares)] as const;
    const data = this.#contract.interface.encodeFunctionData("tally", [...values]);
    return { counts, transaction: { to: this.address, data } };
  }

  /** Counts an ended election and proves it to the box. There is no receipt if someone else did that first. */
  async tally(
    network: Network,
    id: ElectionId,
    signer: Signer,
    options: TallyOptions = {},
  ): Promise<{ counts: Counts; receipt?: TransactionReceipt }> {
    const known = (await this.election(id)).counts;
    if (known) return { counts: known };
    const { counts, transaction } = await this.prepareTally(network, id, options);
    try {
      return { counts, receipt: await sendTransaction(signer, transaction, { refusals: BOX_REFUSALS }) };
    } catch (error) {
      if ((await this.election(id)).counts) return { counts };
      throw error;
    }
  }

  async #place(id: ElectionId): Promise<ElectionPlace> {
    const { chainId } = await explained(() => this.#provider.getNetwork());
    return { ...checked(id), chainId, box: this.address };
  }

  async #ballotOf({ organiser, number }: ElectionId, voter: string): Promise<{ counter: number; block: bigint }> {
    const [counter, block] = await explained(
      () => this.#contract.ballotOf(organiser, number, voterOf(voter)),
      BOX_REFUSALS,
    );
    return { counter: Number(counter), block };
  }

  async #ciphertextOf({ organiser, number }: ElectionId, voter: string, block: bigint): Promise<Uint8Array> {
    const filter = this.#contract.filters.BallotCast(organiser, number, voterOf(voter));
    const last = (await eventsOfBlocks(this.#contract, filter, [block])).at(-1);
    if (!last) throw missingLog(block);
    return parseBytes(last.args.ciphertext, "the earlier ballot", CIPHERTEXT_BYTES);
  }

  async #commitmentsOf(epoch: number): Promise<Uint8Array[]> {
    const commitments = await readBallotCommitments(this.#provider, this.address, epoch);
    if (commitments) return commitments;
    throw new LoIError(
      "no_ballot_key",
      `the ballot box lacks the commitments of epoch ${epoch}; try again once the operators have published them`,
    );
  }
}

function checked({ organiser, number }: ElectionId): ElectionId {
  if (typeof number !== "bigint" || number !== BigInt.asUintN(256, number)) {
    throw new LoIError("invalid_request", "an election's number is a bigint from 0 to 2^256 − 1");
  }
  return { organiser: parseAddress(organiser, "the organiser's address"), number };
}

function voterOf(voter: string): string {
  return `0x${toHex(parseBytes(voter, "the voter", 32))}`;
}
