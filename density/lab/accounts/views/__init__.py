"""The pages for people and their authorisations."""
