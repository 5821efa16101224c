"""What every table shares: keys, the clock, the viewer and the change log."""
