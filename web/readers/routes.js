import { Account } from "./account/page.js";
import { AfterSignIn, Join } from "./account/joining.js";
import { Agent, Region, Subject } from "./authorities.js";
import { Home } from "./home.js";
import { Journal } from "./journal.js";
import { Search } from "./search/page.js";
import { Events } from "./visiting/events.js";
import { Rooms } from "./visiting/rooms.js";
import { Work } from "./work/page.js";

export const routes = [
  { path: "/", page: Home },
  { path: "/search", page: Search },
  { path: "/works/:id", page: Work },
  { path: "/agents/:id", page: Agent },
  { path: "/subjects/:id", page: Subject },
  { path: "/regions/:id", page: Region },
  { path: "/journals/:id", page: Journal },
  { path: "/rooms", page: Rooms },
  { path: "/events", page: Events },
  { path: "/account", page: Account, signedIn: true },
  { path: "/account/:tab", page: Account, signedIn: true },
  { path: "/sign-in", page: AfterSignIn, signedIn: true },
  { path: "/join", page: Join },
];

export const navigation = [
  { path: "/search", label: "Catalogue", also: /^\/(works|agents|subjects|regions|journals)\// },
  { path: "/rooms", label: "Rooms" },
  { path: "/events", label: "Events" },
  { path: "/account", label: "My account" },
];
