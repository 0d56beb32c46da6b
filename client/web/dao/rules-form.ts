// A DAO's rules as a form holds them: numbers stay as they were typed until the form is sent.
import type { DaoSettings } from "league-of-identity";
import { z } from "zod";
import { parseWhole } from "./typed";

export const rulesFormSchema = z.object({
  votingDelay: z.string(),
  votingPeriod: z.string(),
  executionDelay: z.string(),
  quorumPercent: z.string(),
  minimumVotes: z.string(),
  roll: z.enum(["open", "closed"]),
  allSecret: z.boolean(),
});
export type RulesForm = z.infer<typeof rulesFormSchema>;

export function formOf(rules: DaoSettings): RulesForm {
  return {
    votingDelay: String(rules.votingDelay),
    votingPeriod: String(rules.votingPeriod),
    executionDelay: String(rules.executionDelay),
    quorumPercent: String(rules.quorumPercent),
    minimumVotes: String(rules.minimumVotes),
    roll: rules.roll,
    allSecret: rules.allSecret,
  };
}

export function settingsOf(form: RulesForm): DaoSettings {
  return {
    ...form,
    votingDelay: Number(form.votingDelay),
    votingPeriod: Number(form.votingPeriod),
    executionDelay: Number(form.executionDelay),
    quorumPercent: parseWhole(form.quorumPercent, "the quorum"),
    minimumVotes: parseWhole(form.minimumVotes, "the fewest votes"),
  };
}
