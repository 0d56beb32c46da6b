import type { VNode } from "preact";
import { NotFoundPage } from "../pages/not-found";
import { MessagesPage } from "../rooms";
import { lazy } from "./lazy";
import { withPhoneNumbers } from "./phones";
import type { Route } from "./route";

const HomePage = lazy(async () => (await import("../pages/home")).HomePage);
const LoginPage = lazy(async () => (await import("../login/page")).LoginPage);
const AccountPage = lazy(async () => (await import("../pages/account")).AccountPage);
const CreatePage = lazy(async () => (await import("../dao/create/page")).CreatePage);
const DaoPage = lazy(async () => (await import("../dao/page")).DaoPage);
const WalletPage = lazy(async () => (await withPhoneNumbers(import("../money/page"))).WalletPage);
const ToolsPage = lazy(async () => (await withPhoneNumbers(import("../tools/page"))).ToolsPage);
const ProfilePage = lazy(async () => (await import("../profile/page")).ProfilePage);
const NetworkPage = lazy(async () => (await import("../pages/network")).NetworkPage);

export function pageFor(route: Route): VNode {
  switch (route.path[0]) {
    case undefined:
      return <HomePage />;
    case "login":
      return <LoginPage query={route.query} />;
    case "account":
      return <AccountPage />;
    case "new":
      return <CreatePage />;
    case "dao":
      return <DaoPage route={route} />;
    case "messages":
      return <MessagesPage section={route.path[1]} />;
    case "wallet":
      return <WalletPage />;
    case "tools":
      return <ToolsPage tool={route.path[1]} />;
    case "profile":
      return <ProfilePage />;
    case "network":
      return <NetworkPage />;
    default:
      return <NotFoundPage />;
  }
}
