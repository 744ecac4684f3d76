"""Results that feed each other, and a project's reference densities."""
