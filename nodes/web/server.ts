// Serves the built web app. TLS is left to a proxy.
import { createServer } from "node:http";
import { join } from "node:path";
import compression from "compression";
import express from "express";
import type { NetworkFile } from "../../client/network/file";
import { listen, type Listening } from "../common/listen";
import { appFolder, HEADERS } from "./site";

export interface WebOptions {
  host?: string;
  port: number;
  /** Served as network.json, as it is. See `publicPart`. */
  file: NetworkFile;
}

export async function startWeb({ host = "127.0.0.1", port, file }: WebOptions): Promise<Listening> {
  const folder = appFolder();
  const app = express()
    .disable("x-powered-by")
    // Otherwise an error's page shows a stack trace.
    .set("env", "production")
    .use(compression(), (_request, response, next) => {
      response.set(HEADERS);
      next();
    })
    .get("/network.json", (_request, response) => void response.set("cache-control", "no-store").json(file))
    // Their names hold a hash of their content.
    .use("/assets", express.static(join(folder, "assets"), { immutable: true, maxAge: "1y" }))
    .use(express.static(folder));
  return listen(createServer(app), host, port);
}
