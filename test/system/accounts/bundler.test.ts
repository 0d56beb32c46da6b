// alto listens on every interface and brings telemetry libraries, so its test runs where there is only loopback.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { expect } from "chai";

describe("an ERC-4337 bundler", () => {
  it("carries an account's operations, in a network namespace of its own", async function () {
    this.timeout(300_000);
    // With a process namespace too, nothing that the test starts can outlive it.
    const namespaces = ["--map-root-user", "--net", "--pid", "--kill-child"];
    const mocha = [process.execPath, require.resolve("mocha/bin/mocha.js"), join(__dirname, "alto.ts")];
    const command = [...namespaces, "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...mocha];
    const { failure, output } = await new Promise<any>((resolve) =>
      execFile("unshare", command, { timeout: 280_000, killSignal: "SIGKILL" }, (failure, out, err) =>
        resolve({ failure, output: out + err }),
      ),
    );
    expect(failure, output).to.equal(null);
    expect(output).to.match(/\b3 passing/);
  });
});
