"""What every write shares: its transaction, checking values, refusing, and removing. It knows no area."""
