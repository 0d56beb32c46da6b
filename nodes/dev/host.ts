import type { Listening } from "../common/listen";
import { createLogger } from "../common/log";
import { hostConfigSchema } from "../host/config";
import { startHost } from "../host/host";

/** The real host, which lets anyone write. It keeps its database and blocks in `folder`. */
export function startDevHost(folder: string, port: number = 0): Promise<Listening> {
  const config = hostConfigSchema(folder).parse({
    server: { port, metrics: false },
    limits: { messagesPerMinute: 1e6 },
  });
  return startHost(config, { log: createLogger("warn") });
}
