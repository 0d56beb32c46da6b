import { roomTests } from "./suite";

describe("rooms, on our hosts", () => roomTests());
