"""Charts of approved results: a project's charts, and the lab's control charts."""
