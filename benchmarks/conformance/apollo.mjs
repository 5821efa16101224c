// Apollo Client signs in, reads a work, and hears of it over graphql-ws.
import assert from "node:assert/strict";
import { ApolloClient, HttpLink, InMemoryCache, gql } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient } from "graphql-ws";
import { firstValueFrom, timeout } from "rxjs";
import WebSocket from "ws";

const uri = process.argv[2];
const http = new ApolloClient({ link: new HttpLink({ uri }), cache: new InMemoryCache() });
const signedIn = await http.mutate({
  mutation: gql`mutation { signIn(login: "member", password: "stackroom-demo") { token } }`,
});
const { token } = signedIn.data.signIn;
assert.ok(token);

const found = await http.query({ query: gql`{ works(first: 1) { nodes { id title } } }` });
const [work] = found.data.works.nodes;

const socket = createClient({
  url: uri.replace("http", "ws"),
  webSocketImpl: WebSocket,
  connectionParams: { authorization: `Bearer ${token}` },
});
const live = new ApolloClient({ link: new GraphQLWsLink(socket), cache: new InMemoryCache() });
const query = gql`subscription ($id: ID!) { workAvailability(workId: $id) { id title } }`;
const event = await firstValueFrom(live.subscribe({ query, variables: { id: work.id } }).pipe(timeout(10_000)));
assert.deepEqual(event.data.workAvailability, work);
await socket.dispose();
console.log("Apollo Client: a query, a mutation and a subscription");
