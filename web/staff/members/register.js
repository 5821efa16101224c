import { Field, Notice } from "../../shell/components.js";
import { date } from "../../shell/format.js";
import { h, useState } from "../../shell/h.js";
import { useQuery, useShownQuery } from "../../shell/hooks.js";
import { go } from "../../shell/router.js";
import { MutationForm, REFUSALS, dotted, useSettled } from "../parts.js";
import { StaffPage } from "../workplace.js";
import { GuardianField, NewCardField, PersonFields, guardianIds, personInput } from "./fields.js";
import { PEOPLE, PersonLink, cardsOf } from "./find.js";

const CATEGORIES = "query Categories { readerCategories(first: 100) { nodes { id name } } }";
const REGISTER = `mutation Register($input: MemberRegisterInput!) {
  memberRegister(input: $input) { membership { person { id } } ${REFUSALS} }
}`;

function Namesakes({ name }) {
  const search = useSettled(name);
  const people = useQuery(PEOPLE, { search }, { skip: !search, quiet: true }).data?.people.nodes ?? [];
  const row = (it) => h("p", { key: it.id }, h(PersonLink, it), " ", dotted(date(it.birthDate), cardsOf(it)));
  return people.length > 0 && h(Notice, { tone: "warn" }, h("p", "Already registered?"), people.slice(0, 5).map(row));
}

export function Register({ here }) {
  const [name, setName] = useState("");
  const categories = useQuery(CATEGORIES, {}, { quiet: true }).data?.readerCategories.nodes ?? [];
  useShownQuery(REGISTER, { input: { libraryId: here.id, person: { givenName: "" } } });
  return h(
    StaffPage,
    { title: "Register a member" },
    h(
      MutationForm,
      {
        className: "form card fields",
        mutation: REGISTER,
        submit: "Register",
        variables: (values) => ({
          input: {
            libraryId: here.id,
            cardNumber: values.cardNumber,
            categoryId: values.categoryId ?? undefined,
            person: { ...personInput(values), guardianIds: guardianIds(values) },
          },
        }),
        onChange: ({ currentTarget: { givenName, familyName } }) =>
          setName(familyName.value.trim() && `${givenName.value} ${familyName.value}`),
        onDone: ({ membership }) => go(`#/staff/members/${membership.person.id}`),
      },
      h(PersonFields),
      h(GuardianField),
      h(Field, { label: "Category", name: "categoryId", options: [["", "None"], ...categories.map((it) => [it.id, it.name])] }),
      h(NewCardField),
      h(Namesakes, { name }),
    ),
  );
}
