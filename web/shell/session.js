// Who is signed in, and the libraries: what every page may need.

import { mutate, setToken } from "./api.js";
import { useContext } from "./h.js";

export const SESSION = `query Session {
  viewer {
    id name
    account { mustEnrolTotp }
    grants { library { id } role { isAdministrator permissions } }
    memberships { id cardNumber library { id name } }
    wards { id name memberships { id cardNumber library { id name } } }
  }
  libraries(first: 100, isBranch: true) { nodes { id name timeZone currency } }
}`;

export const Session = React.createContext();

/** {viewer, libraries, can(permission, libraryId), reload}. `viewer` is null for a guest. */
export const useSession = () => useContext(Session);

export function sessionOf({ viewer, libraries }, reload) {
  const can = (permission, libraryId) =>
    !viewer?.account?.mustEnrolTotp &&
    (viewer?.grants ?? []).some(
      ({ role, library }) =>
        (role.isAdministrator || role.permissions.includes(permission)) &&
        (!libraryId || !library || library.id === libraryId),
    );
  return { viewer, libraries: libraries.nodes, can, reload };
}

export async function signOut() {
  await mutate("mutation SignOut { signOut { userErrors { message } } }");
  setToken(null);
}
