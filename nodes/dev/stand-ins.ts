// Every stand-in that the devnet runs.
import { startAcme } from "./acme";
import { startCards } from "./card";
import { startEthereum } from "./ethereum";
import { startFacebook } from "./facebook";
import { startGoogle } from "./google";
import { startInstagram } from "./instagram";
import { startMicrosoft } from "./microsoft";
import { startNintendo } from "./nintendo";
import type { StandIn, StandInContext, StartStandIn } from "./stand-in";

export const STAND_INS: StartStandIn[] = [
  startGoogle,
  startMicrosoft,
  startAcme,
  startFacebook,
  startInstagram,
  startNintendo,
  startEthereum,
  startCards,
];

/** Starts several stand-ins as one. */
export async function startStandIns(context: StandInContext, which: StartStandIn[] = STAND_INS): Promise<StandIn> {
  const all = await Promise.all(which.map((start) => start(context)));
  const providers = Object.fromEntries(all.flatMap((standIn) => Object.entries(standIn.providers)));
  if (providers.facebook && providers.google) providers["facebook+google"] = { type: "joint" };
  return {
    providers,
    devnet: Object.fromEntries(all.flatMap(({ devnet = {} }) => Object.entries(devnet))),
    close: async () => void (await Promise.all(all.map((standIn) => standIn.close()))),
  };
}
