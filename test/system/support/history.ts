// A network's key folders through time, with no chain and no servers.
// Real: dealings, transcripts, `Participant`, the journal, share files, the proof of holding, `retireShares`, and a
// recovery's carrying over, endorsements and certificate. Stood in for: the contract's rules of order, and HTTP.
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { getBytes, toBeHex, Wallet } from "ethers";
import { MasterKey } from "../../../client/crypto/master-key";
import { verifyDigest } from "../../../client/crypto/signature";
import { certificateFrom, endorse } from "../../../client/dkg/recovery";
import { labelOf, type Post, type Round } from "../../../client/dkg/round";
import { Transcript } from "../../../client/dkg/transcript";
import { concat } from "../../../client/encoding/bytes";
import { LoIError } from "../../../client/errors";
import { compressG1 } from "../../../client/network/compress";
import { quorumOf } from "../../../client/network/operators";
import type { Roster } from "../../../client/network/registry";
import { recoveryStatement } from "../../../client/network/successor";
import { Participant } from "../../../nodes/dkg/participant";
import { carryOver } from "../../../nodes/dkg/recover";
import { findShare, listShares, saveShare, sharingId } from "../../../nodes/issuer/keys/key-folder";
import { holdingOf, retireShares } from "../../../nodes/issuer/keys/retirement";
import {
  dealShares,
  openShare,
  readShareFile,
  writeShareFile,
  type HeldShare,
  type ShareFile,
} from "../../../nodes/issuer/keys/share-file";
import { scratch } from "../../support/cli";

export const OPERATORS = [1, 2, 3, 4, 5];
const PHASES = ["register", "deal", "complain", "attest"] as const;
const PASSPHRASE = "passphrase";
const wallets = OPERATORS.map((i) => new Wallet(toBeHex(i, 32)));
const nodeOf = (index: number) => ({ index, url: `https://${index}.example`, operator: wallets[index - 1].address });

export interface Mishaps {
  /** Whether an operator's command runs in a step: 0 to 3 are the phases, and 4 is the round's end. */
  runs?(operator: number, step: number): boolean;
  before?(step: number): void;
}

export class History {
  readonly home = scratch();
  readonly backups: string[] = [];
  readonly first: HeldShare;
  roster: Roster;
  erasures = 0;
  #rounds = 0;

  constructor(threshold: number, count: number) {
    const shares = dealShares(threshold, count);
    for (const held of shares) saveShare(this.folder(held.share.index), held, PASSPHRASE);
    [this.first] = shares;
    this.roster = {
      epoch: 1,
      threshold,
      commitments: this.first.commitments,
      nodes: OPERATORS.slice(0, count).map(nodeOf),
    };
  }

  folder = (i: number) => join(this.home, `keys-${i}`);
  members = () => this.roster.nodes.map(({ index }) => index);
  presentShare(i: number) {
    const file = findShare(this.folder(i), this.roster);
    return file && openShare(file, PASSPHRASE);
  }

  /** Tells whether the round was enacted. Each step has a new `Participant`, as after a kill. */
  reshare(threshold: number, members: number[], { runs = () => true, before }: Mishaps = {}): boolean {
    const previous = this.roster;
    if (this.members().filter((i) => runs(i, 0)).length < quorumOf(previous)) return false;
    const plan = { round: ++this.#rounds, threshold, phaseSeconds: 600, nodes: members.map(nodeOf) };
    const round: Round = { chainId: 1n, contract: wallets[0].address, plan, previous };
    const participant = (i: number) => new Participant(round, nodeOf(i).operator, this.folder(i), PASSPHRASE, true);
    const posts: Post[] = [];
    const posters = (phase: string) =>
      members.filter((i) => posts.some((post) => post.phase === phase && post.operator === nodeOf(i).operator));

    let transcript: Transcript;
    for (const [step, phase] of PHASES.entries()) {
      before?.(step);
      transcript = new Transcript(round, posts, phase);
      if (step > 0 && posters("register").length < quorumOf(plan)) break;
      const turns = phase === "register" ? members : phase === "deal" ? this.members() : posters("register");
      for (const i of turns.filter((each) => runs(each, step))) {
        const body = participant(i).messageFor(phase, transcript);
        const signed = () =>
          concat(body, getBytes(wallets[i - 1].signMessageSync(concat(labelOf(round, phase), body))));
        if (body) posts.push({ phase, operator: nodeOf(i).operator, data: step < 2 ? signed() : body });
      }
    }
    before?.(4);
    const isDone = posters("attest").length >= quorumOf(plan);
    if (isDone) this.roster = { ...plan, epoch: previous.epoch + 1, commitments: transcript.commitments };
    for (const ending of OPERATORS.filter((i) => runs(i, 4)).map(participant)) {
      if (!isDone) ending.discard(transcript, true);
      else (ending.keepShare(transcript), ending.forgetRounds());
    }
    return isDone;
  }

  /** Each of these nodes runs for a while, and erases what it may. */
  async runNodes(running: number[]) {
    const fetch = async (url: string, { body }) => {
      const i = Number(/\d+/.exec(url)[0]);
      const file = running.includes(i) && findShare(this.folder(i), this.roster);
      if (!file) throw new LoIError("unreachable", "the node is down");
      const key = { ...openShare(file, PASSPHRASE), committee: this.roster };
      return Response.json(holdingOf(this.folder(i), key, file, JSON.parse(body)));
    };
    for (const i of running)
      this.erasures += (await retireShares(this.folder(i), this.roster, { fetch } as any)).erased.length;
  }

  loseDisk = (i: number) => rmSync(this.folder(i), { recursive: true, force: true });
  damageFiles = (i: number) =>
    listShares(this.folder(i)).forEach(({ path }) => writeFileSync(path, '{"version": 2, "ep'));

  backUp(i: number) {
    const [held, path] = [this.presentShare(i), join(this.home, `backup-${i}-${this.roster.epoch}.json`)];
    if (!held || existsSync(path)) return;
    writeShareFile(path, held, PASSPHRASE);
    this.backups.push(path);
  }

  restore(file: ShareFile) {
    const folder = this.folder(file.index);
    if (!findShare(folder, file)) saveShare(folder, openShare(file, PASSPHRASE), PASSPHRASE);
  }

  /** The newest sharing of which a threshold of shares exist, one file for each holder. */
  survivors({ withBackups }: { withBackups: boolean }): ShareFile[] | undefined {
    const onDisk = OPERATORS.flatMap((i) => listShares(this.folder(i)));
    const files = withBackups ? [...onDisk, ...this.backups.map((path) => readShareFile(path))] : onDisk;
    const holdersOf = (file: ShareFile) =>
      OPERATORS.flatMap((i) => files.find((each) => each.index === i && sharingId(each) === sharingId(file)) ?? []);
    return files
      .sort((a, b) => b.epoch - a.epoch)
      .map(holdersOf)
      .find((holders) => holders.length >= holders[0].commitments.length);
  }

  /** Founds a new registry, as `loi network recover` does before its round. Tells whether the certificate holds. */
  recover(holders: ShareFile[]): boolean {
    const { commitments } = holders[0];
    const sharing = { epoch: this.roster.epoch + 1, commitments };
    const statement = recoveryStatement(1n, wallets[1].address);
    const endorsements = holders.map(({ index }) => ({
      index,
      signature: endorse(carryOver(this.folder(index), sharing, index, PASSPHRASE).share, statement),
    }));
    const certificate = certificateFrom(commitments, statement, endorsements);
    this.roster = { ...sharing, threshold: commitments.length, nodes: holders.map(({ index }) => nodeOf(index)) };
    const signature = concat(compressG1(certificate), compressG1(certificate.slice(128)));
    return verifyDigest(MasterKey.from(this.first.commitments[0]), statement, new Uint8Array(32), signature);
  }
}
