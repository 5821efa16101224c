// PostGraphile over the same database, in production mode. Usage: node peer.mjs DATABASE_URL
import { createServer } from "node:http";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

const graphile = postgraphile({
  extends: [PostGraphileAmberPreset],
  // Without it, PostGraphile sorts only by columns that lead an index.
  disablePlugins: ["PgIndexBehaviorsPlugin"],
  schema: { defaultBehavior: "-insert -update -delete" },
  pgServices: [makePgService({ connectionString: process.argv[2], schemas: ["public"] })],
});
await graphile.getSchema();
const server = createServer();
await graphile.createServ(grafserv).addTo(server);
server.listen(0, "127.0.0.1", () => console.log(`127.0.0.1:${server.address().port}`));
