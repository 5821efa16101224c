// The frame around every page. A route is {path, page, signedIn, permission}: `page` is a component that gets
// {params, query}. A navigation entry is {path, label, permission}. `permission` may be a list, of which one will do.

import { LiveNotices } from "../readers/account/notices.js";
import * as readers from "../readers/routes.js";
import * as staff from "../staff/routes.js";
import { setToken, token } from "./api.js";
import { Empty, Loaded, Notice, Page } from "./components.js";
import { Fragment, h, useEffect, useRef } from "./h.js";
import { shownQueries, useQuery } from "./hooks.js";
import { go, href, match, signInHref, useAddress } from "./router.js";
import { SESSION, Session, sessionOf, signOut, useSession } from "./session.js";
import { SignIn } from "./sign-in.js";

const ROUTES = [...readers.routes, ...staff.routes];
const allows = (can, { permission }) => !permission || [permission].flat().some((one) => can(one));

function Navigation({ label, entries, className }) {
  const { path } = useAddress();
  const isCurrent = (entry) => `${path}/`.startsWith(`${entry.path}/`) || entry.also?.test(path);
  const link = (entry) =>
    h("a", { key: entry.path, href: href(entry.path), "aria-current": isCurrent(entry) ? "page" : null }, entry.label);
  return entries.length ? h("nav", { "aria-label": label, className }, entries.map(link)) : null;
}

function Header() {
  useAddress();
  const { viewer, can } = useSession();
  const staffEntries = viewer ? staff.navigation.filter((entry) => allows(can, entry)) : [];
  return h(
    "header",
    h(
      ".masthead",
      h("a.brand", { href: "#/" }, h("img", { src: "web/icon.svg", alt: "" }), "Library"),
      h(Navigation, { label: "Main", entries: readers.navigation }),
      h(
        ".who",
        viewer && h("bdi", viewer.name),
        viewer
          ? h("button", { onClick: () => signOut().then(() => go("#/")) }, "Sign out")
          : h("a.button", { href: signInHref() }, "Sign in"),
      ),
    ),
    h(Navigation, { label: "Staff", entries: staffEntries, className: "staff-bar" }),
  );
}

function Footer() {
  const queries = shownQueries.use();
  const link = ({ query, variables }, key) =>
    h(
      "a",
      {
        key,
        target: "_blank",
        href: `graphql?${new URLSearchParams({ query, variables: JSON.stringify(variables) })}`,
      },
      "Show the query",
      queries.length > 1 && `: ${query.match(/^\s*\w+\s+(\w+)/)?.[1] ?? key + 1}`,
    );
  return h("footer", h("span", "Runs on Stackroom"), h(".row", queries.map(link)));
}

class Boundary extends React.Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    const { error } = this.state;
    return error ? h(Notice, { tone: "bad" }, `This page could not be shown: ${error.message}`) : this.props.children;
  }
}

function Routed() {
  const { path, query } = useAddress();
  const { viewer, can } = useSession();
  const { route, params } = match(ROUTES, path);
  const refuse = (title, why) =>
    h(Page, { title }, h(Empty, { title: why }, h("a", { href: "#/" }, "Go to the catalogue")));
  if (!route) return refuse("Page not found", "There is no page at this address");
  if (!viewer && (route.signedIn || route.permission)) return h(SignIn);
  if (!allows(can, route)) return refuse("For staff", "Your sign-in does not open this page");
  return h(Boundary, { key: path }, h(route.page, { params, query }));
}

function EnrolmentNotice() {
  const { path } = useAddress();
  const { viewer } = useSession();
  if (!viewer?.account?.mustEnrolTotp || path === "/account/security") return null;
  const link = h("a", { href: "#/account/security" }, "Set up an authenticator app");
  return h(Notice, { tone: "warn" }, h("p", link, " before you work as staff."));
}

function Frame() {
  const { path } = useAddress();
  const { viewer } = useSession();
  const main = useRef();
  const lastPath = useRef(path);
  useEffect(() => {
    if (lastPath.current === path) return;
    lastPath.current = path;
    scrollTo(0, 0);
    // A page that has put the focus somewhere keeps it.
    if (!main.current.contains(document.activeElement)) main.current.focus({ preventScroll: true });
  }, [path]);
  return h(
    Fragment,
    h("button.skip", { onClick: () => main.current.focus() }, "Skip to the content"),
    h(Header),
    h("main", { ref: main, tabIndex: -1 }, h(EnrolmentNotice), h(Routed), viewer && h(LiveNotices)),
    h(Footer),
  );
}

function App() {
  const result = useQuery(SESSION, {}, { quiet: true });
  const hasLapsed = token.get() && result.data?.viewer === null;
  useEffect(() => void (hasLapsed && setToken(null)), [hasLapsed]);
  if (!result.data) return h("main", h(Loaded, { result }));
  return h(Session.Provider, { value: sessionOf(result.data, result.reload) }, h(Frame));
}

ReactDOM.render(h(App), document.getElementById("app"));
