// Resolves every name to this machine, so that a test of proxies reaches nothing else even when it fails.
const dns = require("node:dns");

const { lookup } = dns;
dns.lookup = (_name, ...rest) => lookup("127.0.0.1", ...rest);
