import { callsField } from "../encoding/ice-servers";
import { validate } from "../encoding/json";
import type { NetworkFile } from "../network/file";

/** One call's peer connection, microphone and speaker. It must send no packet before `offer` or `answer`. */
export interface Media {
  /** An SDP with all its candidates. */
  offer(): Promise<string>;
  /** The same, in reply to an offer. */
  answer(offer: string): Promise<string>;
  takeAnswer(answer: string): Promise<void>;
  /** Silences both directions. */
  hold(held: boolean): void;
  close(): void;
}

export interface MediaEvents {
  onConnected(): void;
  /** DTLS failed, as it does when the other end lacks the key of the fingerprint in its SDP. */
  onUnproven(): void;
  /** Without an error, the connection was lost or never made. */
  onFailed(error?: unknown): void;
}

export interface IceConfiguration {
  iceServers: { urls: string[]; username?: string; credential?: string }[];
  iceTransportPolicy: "all" | "relay";
}

/** What to give an `RTCPeerConnection`: the network file's servers, and no others. */
export function iceConfiguration({ calls = { iceServers: [] } }: Pick<NetworkFile, "calls">): IceConfiguration {
  const { iceServers, relayOnly } = validate(callsField, calls, "calls in the network file");
  return { iceServers, iceTransportPolicy: relayOnly ? "relay" : "all" };
}
