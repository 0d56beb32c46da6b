// Loaded into a command: writes where it sends datagrams, and the names that it looks up, to the file LOI_TEST_PACKETS.
const { Socket } = require("node:dgram");
const dns = require("node:dns");
const { appendFileSync } = require("node:fs");

const noted = new Set();

function watch(object, method, placeIn) {
  const original = object[method];
  object[method] = function (...args) {
    const place = placeIn(args);
    if (!noted.has(place)) appendFileSync(process.env.LOI_TEST_PACKETS, `${place}\n`);
    noted.add(place);
    return original.apply(this, args);
  };
}

watch(Socket.prototype, "send", (args) => args.findLast((each) => typeof each === "string"));
watch(Socket.prototype, "addMembership", ([group]) => group);
watch(dns.promises, "lookup", ([name]) => name);
