import { streamOf, type Chunks } from "../files/streams";
import type { Hosts } from "../hosts/hosts";
import { portablePrimitives } from "./block";
import { decodeFile } from "./decode";
import { BlockSource } from "./source";
import { parseFileUri } from "./uri";

/** The file of a `chk` or `loc` URI, from several hosts at once. Every block is checked before it is passed on. */
export function downloadFile(hosts: Hosts, uri: string): ReadableStream<Uint8Array> {
  return streamOf(downloadChunks(hosts, uri));
}

export function downloadChunks(hosts: Hosts, uri: string): Chunks {
  const { file, location } = parseFileUri(uri);
  const named = !location || hosts.stores.some(({ url }) => url === location.url) ? [] : [hosts.storeAt(location.url)];
  const source = new BlockSource([...named, ...hosts.stores], portablePrimitives);
  return decodeFile(file, { source, primitives: portablePrimitives });
}
