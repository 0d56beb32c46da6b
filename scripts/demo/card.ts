// A DAO of people born in or after 1990, joined with an identity card.
import type { Signer } from "ethers";
import type { Token } from "../../client/crypto/token";
import { Dao, presets } from "../../client/dao";
import { utf8 } from "../../client/encoding/bytes";
import { LoIError } from "../../client/errors";
import { CardLogin } from "../../client/login/card";
import { walletLogin } from "../../client/login/wallet";
import { QuorumError } from "../../client/network/ask";
import type { Network } from "../../client/network";
import type { Login } from "../../client/tokens/request";
import { findPerson } from "../../nodes/dev/card/people";
import { signWithMadeUpCard } from "../../nodes/dev/card/remote";
import type { Devnet } from "../devnet/devnet";
import { ensure, refusal, step } from "./steps";

const YEAR = 1990;

export async function cardStory(devnet: Devnet, network: Network): Promise<void> {
  const { dao, receipts } = await Dao.deploy(network, await devnet.fundedWallet(), {
    name: "Young citizens",
    policy: presets.age({ country: "it", year: YEAR }),
  });
  step(`Deploy a DAO for holders of an Italian card, born in or after ${YEAR}`, ...receipts);

  const logIn = async (name: string): Promise<Login> => {
    const started = await CardLogin.start(network, { provider: "dic.it" });
    const signed = await signWithMadeUpCard(devnet.file.devnet, "dic.it", name, utf8(started.challenge));
    step(`${name}, born in ${findPerson(name).born}, signs a challenge with a made-up card`);
    return started.finish(signed);
  };
  const join = async (name: string): Promise<Signer> => {
    const token = await network.requestToken(await logIn(name), { age: YEAR });
    step(`The nodes check the card, and issue the token of ${token.identity.subject}`);
    const wallet = await devnet.fundedWallet();
    step(`${name} joins`, await dao.withSigner(wallet).join(token));
    return wallet;
  };
  const readerToken = async (wallet: Signer): Promise<Token> => {
    const { provider, options } = dao.readerRequest();
    return network.requestToken(await walletLogin(network, wallet, { provider, policy: options.policy }), options);
  };

  const [alice, bruno] = [await join("Alice"), await join("Bruno")];
  const content = { title: "A night bus", text: "Ask the city to run line 90 all night on Saturdays." };
  const proposed = await dao.withSigner(alice).propose(content);
  step("Alice posts a proposal, encrypted to the members", proposed);
  const proposal = await dao.proposal(proposed.number);
  const read = dao.read(proposal, [await readerToken(bruno)]);
  ensure(read.status === "open" && read.text === content.text, "Bruno reads the proposal");
  step(`Bruno gets the members' token, and reads it\n    "${read.title}": ${read.text}`);

  const [carla, wallet] = [await logIn("Carla"), await devnet.fundedWallet()];
  const tooOld = network.requestToken(carla, { age: YEAR });
  await refusal("The nodes refuse her the age bound", whenAllSay(tooOld), "age_not_met");
  const plain = await network.requestToken(carla);
  await refusal("The DAO refuses the token of her personal code", dao.withSigner(wallet).join(plain), "wrong_identity");
  await refusal("She cannot get the members' token to read it", whenAllSay(readerToken(wallet)), "not_approved");
}

/** Turns a refusal that all nodes agree on into that one error, so that the story fails on any other. */
function whenAllSay(request: Promise<Token>): Promise<Token> {
  return request.catch((error: unknown) => {
    const [first, ...others] = error instanceof QuorumError ? error.answers : [];
    throw first && others.every(({ code }) => code === first.code) ? new LoIError(first.code, first.message) : error;
  });
}
