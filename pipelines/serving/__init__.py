"""Everything that runs under Prefect: its flows, its server, schedules and the watcher."""
