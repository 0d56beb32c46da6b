// A call's connection in a browser.
import { LoIError } from "league-of-identity";
import type { Media, MediaEvents } from "league-of-identity/calls";

/** A server that never answers would hold up the call for 40 s. */
const GATHER_MS = 5000;

export async function openMedia(configuration: RTCConfiguration, events: MediaEvents): Promise<Media> {
  const microphone = await navigator.mediaDevices.getUserMedia({ audio: true }).catch(() => {
    throw new LoIError("no_sound", "a call needs a microphone; connect one, and allow it in this site's settings");
  });
  const [connection, speaker] = [new RTCPeerConnection(configuration), new Audio()];
  const tracks = microphone.getTracks();
  const [sender] = tracks.map((track) => connection.addTrack(track));
  speaker.autoplay = true;
  connection.ontrack = ({ track }) => (speaker.srcObject = new MediaStream([track]));
  connection.onconnectionstatechange = () => {
    if (connection.connectionState === "connected") events.onConnected();
    if (connection.connectionState !== "failed") return;
    if (sender?.transport?.state === "failed") events.onUnproven();
    else events.onFailed();
  };

  const describe = async (): Promise<string> => {
    await connection.setLocalDescription();
    await new Promise<void>((resolve) => {
      connection.onicegatheringstatechange = () => connection.iceGatheringState === "complete" && resolve();
      setTimeout(resolve, connection.iceGatheringState === "complete" ? 0 : GATHER_MS);
    });
    return connection.localDescription?.sdp ?? "";
  };
  return {
    offer: describe,
    answer: (sdp) => connection.setRemoteDescription({ type: "offer", sdp }).then(describe),
    takeAnswer: (sdp) => connection.setRemoteDescription({ type: "answer", sdp }),
    hold(held) {
      speaker.muted = held;
      for (const track of tracks) track.enabled = !held;
    },
    close() {
      connection.close();
      speaker.srcObject = null;
      for (const track of tracks) track.stop();
    },
  };
}
