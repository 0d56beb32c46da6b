// DAOs of the present generation. The signed types are spelled out here, so that they do not rest on the library.
import { expect } from "chai";
import { ethers } from "hardhat";
import { deployFactory } from "../../../client/dao/factory-deploy";
import { signJoin } from "../../../client/dao/signing";
import { Identity } from "../../../client/identity/identity";
import { Month } from "../../../client/identity/month";
import { tokenFor } from "../../support/keys";
import { chainMonth, chainNow, DAY, deployVerifier, DOMAIN_POLICY, mineAt } from "../support";

export const [PENDING, ACTIVE, CANCELED, DEFEATED, SUCCEEDED, QUEUED, EXPIRED, EXECUTED] = [0, 1, 2, 3, 4, 5, 6, 7];
export const [AGAINST, FOR, ABSTAIN] = [0, 1, 2];
export const MARCH = new Month(2040, 3);
export const NEVER = 2 ** 40;
export const WRONG_STATE = "GovernorUnexpectedProposalState";

const PROPOSAL =
  "address[] targets,uint256[] values,bytes[] calldatas,bytes envelope,uint16 year,uint8 month,address proposer,uint48 deadline";
const TYPES = {
  Proposal: ["LoIGovernor", PROPOSAL],
  SecretProposal: ["LoIGovernor", PROPOSAL],
  Ballot: ["LoIGovernor", "uint256 proposalId,uint8 support,address voter,uint256 nonce"],
  ExtendedBallot: [
    "LoIGovernor",
    "uint256 proposalId,uint8 support,address voter,uint256 nonce,string reason,bytes params",
  ],
  Cancel: ["LoIGovernor", "uint256 proposalId"],
  VoteChange: ["LoIPolls", "address dao,uint256 proposalId,address voter,uint8 support,uint32 counter,bytes reason"],
  SecretBallot: ["LoIPolls", "address dao,uint256 proposalId,address voter,bytes ballot"],
  Nameplate: ["LoIMembership", "address account,uint16 year,uint8 month,bytes envelope,uint32 counter"],
};

/** The name of the custom error that a transaction reverts with, or "ok". */
export async function outcome(transaction: Promise<unknown>): Promise<string> {
  try {
    await transaction;
    return "ok";
  } catch (error) {
    const name = /custom error '(\w+)\(/.exec(error.message)?.[1];
    if (!name) throw error;
    return name;
  }
}

export const refused = async (transaction, error: string) => expect(await outcome(transaction)).to.equal(error);
export const wait = async (seconds: number) => mineAt((await chainNow()) + seconds);
export const numbers = (values) => [...values].map(Number);

/** A call of a proposal. */
export const callOf = (contract, name: string, ...args) => [
  contract.target,
  0,
  contract.interface.encodeFunctionData(name, args),
];
export const columns = (calls: any[][]) => [0, 1, 2].map((column) => calls.map((call) => call[column]));

export async function newFactory(): Promise<any> {
  await mineAt(MARCH.start / 1000 + 10 * DAY);
  const [deployer] = await ethers.getSigners();
  return ethers.getContractAt("LoIFactory", await deployFactory(deployer, (await deployVerifier()).target));
}

export function charterOf({ policy = {}, settings = {}, rules = {}, ...rest }: any = {}) {
  return {
    name: "DAO",
    policy: { ...DOMAIN_POLICY, ...(rest.list && { suffix: "" }), validityMonths: 12, ...policy },
    list: [],
    readers: 0,
    settings: { votingDelay: 0, votingPeriod: 3 * DAY, quorumPercent: 50, minimumVotes: 1, ...settings },
    rules: { executionDelay: 0, openRoll: true, secretOnly: false, ballotBox: ethers.ZeroAddress, ...rules },
    salt: ethers.ZeroHash,
    ...rest,
  };
}

export async function joinRequest(membership: string, policy, name: string, signer, nonce = 0n) {
  const { provider, prefix, suffix, isAnonymous: anonymous, minimum } = policy;
  const fields = { provider, subject: prefix + name + suffix, anonymous, minimum: minimum || undefined };
  const token = tokenFor(Identity.from({ ...fields, month: await chainMonth() }));
  const place = { chainId: 31337, address: ethers.ZeroAddress, membership };
  return signJoin(place, token, { name, account: signer.address, nonce, deadline: NEVER }, signer);
}

/** A clone with these members, of whom the first is its founder, and 100 wei. */
export async function found(factory, members: Record<string, any>, options = {}) {
  const charter = charterOf({ salt: ethers.randomBytes(32), ...options });
  const [[name, signer], ...others] = Object.entries(members);
  const { governor, membership } = await factory.predict(charter, name);
  await factory.create(charter, await joinRequest(membership, charter.policy, name, signer), { value: 100 });
  const dao = await openDao(governor, charter.policy);
  for (const other of others) await dao.join(...other);
  return dao;
}

/** The same with no factory, and no members. */
export async function deployWhole(verifier: string, options = {}, nonceOffset = 1) {
  const { name, policy, list, readers, settings, rules } = charterOf(options);
  const [deployer] = await ethers.getSigners();
  const address = ethers.getCreateAddress({ from: deployer.address, nonce: (await deployer.getNonce()) + nonceOffset });
  const membership = await ethers.deployContract("DaoMembership", [verifier, policy, list, address]);
  const governor = await ethers.deployContract("DaoGovernor", [name, membership, readers, settings, rules], {
    value: 100,
  });
  return openDao(governor.target, policy);
}

export async function openDao(address, policy) {
  const governor: any = await ethers.getContractAt("LoIGovernor", address);
  const membership: any = await ethers.getContractAt("LoIMembership", await governor.membership());
  const polls: any = await ethers.getContractAt("LoIPolls", await governor.polls());
  const contracts = { LoIGovernor: governor, LoIMembership: membership, LoIPolls: polls };
  let count = 0;

  function proposalOf(id: bigint, args: unknown[]) {
    return {
      id,
      args,
      state: async () => Number(await governor.state(id)),
      status: () => polls.statusOf(address, id),
      counts: async () => numbers(await governor.proposalVotes(id)),
      vote: (signer, support = FOR) => governor.connect(signer).castVote(id, support),
      cancel: (signer) => governor.connect(signer).cancelProposal(id, signer, "0x"),
      execute: () => governor.execute(...args),
    };
  }

  const dao = {
    address,
    governor,
    membership,
    polls,
    proposalOf,
    sign(signer, type: keyof typeof TYPES, message) {
      const [name, fields] = TYPES[type];
      const pairs = fields.split(",").map((field) => field.split(" "));
      const domain = { name, version: "1", chainId: 31337, verifyingContract: contracts[name].target };
      return signer.signTypedData(domain, { [type]: pairs.map(([type, name]) => ({ type, name })) }, message);
    },
    async join(name: string, signer) {
      const { nonce } = await membership.memberByName(name);
      return membership.join(await joinRequest(membership.target, policy, name, signer, nonce));
    },
    /** With no calls, it pays 1 wei to the proposer. */
    async propose(signer, ...calls: any[][]) {
      const [description, lists] = [
        `proposal ${count++}`,
        columns(calls.length > 0 ? calls : [[signer.address, 1, "0x"]]),
      ];
      await governor.connect(signer).propose(...lists, description);
      const args = [...lists, ethers.id(description)];
      return proposalOf(await governor.hashProposal(...args), args);
    },
    /** An encrypted proposal that pays 1 wei to the proposer, and how to sign it. */
    async draft(signer, envelope = ethers.toBeHex(++count, 4)) {
      const { year, month } = await chainMonth();
      const sealed = { targets: [signer.address], values: [1], calldatas: ["0x"], envelope, year, month };
      const seal = ethers.keccak256(
        ethers.AbiCoder.defaultAbiCoder().encode(["uint16", "uint8", "bytes"], [year, month, envelope]),
      );
      const description = `Encrypted proposal ${seal}#proposer=${signer.address.toLowerCase()}`;
      const args = [sealed.targets, sealed.values, sealed.calldatas, ethers.id(description)];
      const by = { secret: false, name: "", proposer: signer.address, deadline: NEVER, signature: "0x" };
      return { sealed, by, proposal: proposalOf(await governor.hashProposal(...args), args) };
    },
    async proposeSecret(signer) {
      const { sealed, by, proposal } = await dao.draft(signer);
      await governor.connect(signer).submitProposal(sealed, { ...by, secret: true });
      return proposal;
    },
    /** Passes a proposal with these votes, waits until it can be executed, and tries that. */
    async enact(voters: any[], ...calls: any[][]) {
      const proposal = await dao.propose(voters[0], ...calls);
      for (const voter of voters) await proposal.vote(voter);
      await mineAt(Number((await proposal.status()).executableAt));
      return proposal.execute();
    },
  };
  return dao;
}

export type TestDao = Awaited<ReturnType<typeof openDao>>;
