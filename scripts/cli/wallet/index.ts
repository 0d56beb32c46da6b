import type { Command } from "commander";
import { defineAddress, defineBalance } from "./balance";
import { defineAddKey, defineKeys, defineLogin, defineRemoveKey } from "./keys";
import { defineClaim, defineSend } from "./send";

export function define(command: Command): void {
  defineAddress(command.command("address").description("print the address of a person's account"));
  defineBalance(command.command("balance").description("show what an account holds, and what waits for it"));
  defineSend(command.command("send").description("pay from your account, after claiming what waits"));
  defineClaim(command.command("claim").description("claim what waits, so that no payer can take it back"));
  defineKeys(command.command("keys").description("show who can spend from an account"));
  defineAddKey(command.command("add-key").description("let an ordinary key spend from your account"));
  defineRemoveKey(command.command("remove-key").description("take a key off your account"));
  defineLogin(command.command("login").description("turn your account's login off, so that only keys count, or on"));
}
