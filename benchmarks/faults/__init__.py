"""Traffic against two servers while their parts are killed, and an audit of what is left."""
