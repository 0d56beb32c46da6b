import { execFile } from "node:child_process";
import { join } from "node:path";
import { expect } from "chai";

/** WebRTC passes over loopback, and werift over any name that begins with "veth". Both ends stay inside. */
const NETWORK = `ip link set lo up && ip link add lan0 type veth peer name lan1 &&
  ip address add 192.0.2.1/24 dev lan0 && ip link set lan0 up && ip link set lan1 up`;

describe("calls", () => {
  it("work between Chromium and terminals, in a network with no way out", async function () {
    this.timeout(900_000);
    // With a process namespace too, nothing that the test starts can outlive it.
    const namespaces = ["--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"];
    const mocha = [process.execPath, require.resolve("mocha/bin/mocha.js"), "--bail", join(__dirname, "inside.ts")];
    const command = [...namespaces, "sh", "-c", `${NETWORK} && "$@"`, "sh", ...mocha];
    const { failure, output } = await new Promise<any>((resolve) =>
      execFile("unshare", command, { timeout: 880_000, killSignal: "SIGKILL" }, (failure, out, err) =>
        resolve({ failure, output: out + err }),
      ),
    );
    expect(failure, output).to.equal(null);
    expect(output).to.match(/\b7 passing/);
  });
});
