// Big-endian integers and a bounded reader, for records and blocks.
import { fromBigInt, toBigInt } from "../../encoding/bytes";
import { LoIError } from "../../errors";

export function uint(value: number | bigint, length: number): Uint8Array {
  return fromBigInt(BigInt(value), length);
}

export class Reader {
  #offset = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get left(): number {
    return this.bytes.length - this.#offset;
  }

  take(length: number = this.left): Uint8Array {
    if (length > this.left) throw new LoIError("invalid_record", "the data is cut short");
    return this.bytes.subarray(this.#offset, (this.#offset += length));
  }

  uint(length: 1 | 2 | 4): number {
    return this.take(length).reduce((value, byte) => value * 256 + byte, 0);
  }

  uint64(): bigint {
    return toBigInt(this.take(8));
  }
}
