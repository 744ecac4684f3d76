"""Everything that changes a run. Each service checks, writes and logs in one transaction."""
