import { AddBook } from "./add-book.js";
import { Desk } from "./desk/page.js";
import { HoldShelf, PullList } from "./holds.js";
import { ImportJob, Imports } from "./imports.js";
import { FindMember } from "./members/find.js";
import { Member } from "./members/member.js";
import { Register } from "./members/register.js";
import { KINDS } from "./queue/kinds.js";
import { Queue } from "./queue/page.js";
import { atWorkplace } from "./workplace.js";

const AT_THE_DESK = ["MEMBERS", "CIRCULATE"];
const IMPORTING = ["CATALOGUE", "MEMBERS", "CIRCULATE", "ACQUISITIONS"];

const PAGES = [
  { path: "/staff/desk", label: "Desk", page: Desk, permission: "CIRCULATE" },
  { path: "/staff/members", label: "Members", page: FindMember, permission: AT_THE_DESK },
  { path: "/staff/members/new", page: Register, permission: "MEMBERS" },
  { path: "/staff/members/:id", page: Member, permission: AT_THE_DESK },
  { path: "/staff/pull-list", label: "Pull list", page: PullList, permission: "CIRCULATE" },
  { path: "/staff/hold-shelf", label: "Hold shelf", page: HoldShelf, permission: "CIRCULATE" },
  { path: "/staff/queue", label: "Decisions", page: Queue, permission: KINDS.map((kind) => kind.permission) },
  { path: "/staff/add", label: "Add a book", page: AddBook, permission: "CATALOGUE" },
  { path: "/staff/imports", label: "Import", page: Imports, permission: IMPORTING },
  { path: "/staff/imports/:id", page: ImportJob, permission: IMPORTING },
];

export const routes = PAGES.map((route) => ({ ...route, page: atWorkplace(route) }));
export const navigation = PAGES.filter((route) => route.label);
