"""The pages of samples, projects and clients."""
