// Rooms, for other pages to use. Each part's script is fetched when it is first shown.
import { lazy } from "../app/lazy";
import { withPhoneNumbers } from "../app/phones";

export const Thread = lazy(async () => (await import("./dao")).Thread);
export const DaoRoom = lazy(async () => (await import("./dao")).DaoRoom);
export const MessagesPage = lazy(async () => (await withPhoneNumbers(import("./page"))).MessagesPage);
