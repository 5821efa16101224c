"""States of the test database that are made once, and put back for each test that wants one."""

from stackroom.models.tables import Base

COLUMNS = {
    name: ", ".join(f'"{it.name}"' for it in table.columns if not it.computed)
    for name, table in Base.metadata.tables.items()
}


def together(statements):
    """As one statement, since foreign keys are checked only at its end."""
    return f"WITH {', '.join(f's{index} AS ({it})' for index, it in enumerate(statements))} SELECT 1"


class Snapshots:
    def __init__(self, connection):
        self.connection, self.loading = connection, {}

    async def put(self, name, make):
        """`make` fills the empty database, the first time."""
        self.connection.execute(together(f'DELETE FROM "{table}"' for table in COLUMNS), prepare=True)
        if name in self.loading:
            self.connection.execute(self.loading[name], prepare=True)
            return
        await make()
        filled = [it for it in COLUMNS if self.connection.execute(f'SELECT FROM "{it}" LIMIT 1').rowcount]
        self.connection.execute(f"CREATE SCHEMA {name}")
        for table in filled:
            self.connection.execute(f'CREATE TABLE {name}."{table}" AS SELECT {COLUMNS[table]} FROM "{table}"')
        self.loading[name] = together(f'INSERT INTO "{it}" ({COLUMNS[it]}) TABLE {name}."{it}"' for it in filled)
