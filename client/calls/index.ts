// The public API of "league-of-identity/calls". `Hosts` is in "league-of-identity/fs".
export { describeCall, type Call } from "./call";
export { iceConfiguration, type Media, type MediaEvents } from "./media";
export { Phone, type PhoneOptions } from "./phone";
export { findPhone } from "./record";
