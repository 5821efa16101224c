// The audits of the GraphQL over HTTP specification. Only a MAY is allowed to fail.
import { auditServer } from "graphql-http";

const results = await auditServer({ url: process.argv[2] });
for (const level of ["MUST", "SHOULD", "MAY"]) {
  const audits = results.filter((it) => it.name.startsWith(level));
  const failed = audits.filter((it) => it.status !== "ok");
  console.log(`graphql-http: ${audits.length - failed.length} of ${audits.length} ${level}`);
  for (const it of failed) console.log(`  ${it.name}: ${it.reason}`);
  if (failed.length && level !== "MAY") process.exitCode = 1;
}
