import type { Command } from "commander";
import { toHex } from "../../client/encoding/bytes";
import { quote } from "../../client/encoding/text";
import { LoIError } from "../../client/errors";
import { Identity } from "../../client/identity/identity";
import { isSupplemental } from "../../client/names/records/record";
import { parseType, RecordType, typeName } from "../../client/names/records/record-type";
import { formatValue } from "../../client/names/records/record-value";
import { addResolverOptions, homeResolver, type ResolverFlags } from "./ego/resolver";
import { withExamples } from "./support/examples";
import { printJson, printTable, usageError } from "./support/output";
import { formatExpiry } from "./zone/expiry";

interface Flags extends ResolverFlags {
  lookup?: string;
  type?: number;
  provider?: string;
  anonymous?: boolean;
  raw?: boolean;
  json?: boolean;
}

export function define(command: Command): void {
  addResolverOptions(command)
    .argument("[name]", "such as www.bob.alice, or an email address that is bound to a zone")
    .option("-u, --lookup <name>", "the name, as gnunet-gns takes it")
    .option("-t, --type <type>", "such as A, TXT or EDKEY, or a number (default: any)", parseType)
    .option("-P, --provider <name>", "the name is a subject at this provider (default for an address: google)")
    .option("--anonymous", "the name is a pseudonym")
    .option("-r, --raw", "print the values alone")
    .option("--json", "print JSON")
    .action(run);
  withExamples(command, "loi resolve www.alice -t A", "loi resolve alice@oldcrypto.com");
}

async function run(argument: string | undefined, flags: Flags): Promise<void> {
  const { lookup, type = RecordType.ANY, provider, anonymous } = flags;
  const name = argument ?? lookup;
  if (name === undefined || (argument !== undefined && lookup !== undefined))
    throw usageError("give one name to look up");
  const target = provider !== undefined || anonymous ? Identity.from({ provider, subject: name, anonymous }) : name;
  const { records, exists } = await (await homeResolver(flags)).resolve(target, type);
  if (records.length === 0) {
    const bound = target !== name || name.indexOf("@") > 0;
    const absent = bound && type === RecordType.ANY ? "is bound to no zone" : "has no records, or they have expired";
    throw new LoIError(
      "no_records",
      `${quote(name)} ${exists && type !== RecordType.ANY ? `has no ${typeName(type)} record` : absent}`,
    );
  }
  const rows = records.map((record) => ({
    type: typeName(record.type),
    value: formatValue(record),
    data: toHex(record.data),
    expiry: formatExpiry(record),
    supplemental: isSupplemental(record),
  }));
  if (flags.json) return printJson(rows);
  printTable(rows.filter((row) => !row.supplemental).map(({ type, value }) => (flags.raw ? [value] : [type, value])));
}
