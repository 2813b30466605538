"""Studies: config -> jobs -> executor -> store -> tables and verdicts."""
