import { Command } from "commander";
import { expect } from "chai";
import { commandsUnder } from "../../scripts/cli/support/flag-checks";
import { loiOk } from "../support/cli";

describe("loi --help", () => {
  it("groups the commands by task, and each has an example", async () => {
    const help = await loiOk(["--help"]);
    expect(help).to.contain("Take part in a DAO:").and.not.contain("Commands:");
    const names = [...help.matchAll(/^ {2}([a-z]+) {2}/gm)].map(([, name]) => name);
    expect(names).to.include.members(["demo", "dao", "relayer"]);

    const program = new Command("loi");
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    for (const name of names) require(`../../scripts/cli/${name}`).define(program.command(name));
    const lacking = commandsUnder(program).filter((command) => {
      let text = "";
      command.configureOutput({ writeOut: (more) => (text += more) }).outputHelp();
      return command.commands.length === 0 && !/Examples?:\n.*loi /.test(text);
    });
    expect(lacking.map((command) => `${command.parent.name()} ${command.name()}`)).to.deep.equal([]);
  });
});
