// The public API of "league-of-identity/names".
export { Bindings } from "./zones/bindings";
export { Board, type BoardOptions, type RecordSet } from "./board/board";
export { deployNames } from "./board/chain";
export { Egos, type Ego } from "./zones/egos";
export { NEVER, RecordFlag, type NameRecord } from "./records/record";
export { RecordType } from "./records/record-type";
export { formatValue, parseRecord } from "./records/record-value";
export { Resolver, type Answer, type DnsLookup, type ResolverOptions } from "./lookup/resolver";
export { Revocation } from "./keys/revocation";
export type { ZoneType } from "./keys/schemes";
export { MemoryStore, type Store } from "./store";
export { Zone } from "./zones/zone";
export type { ZoneRecord } from "./zones/zone-content";
export { ZoneId, ZoneKey } from "./keys/zone-key";
