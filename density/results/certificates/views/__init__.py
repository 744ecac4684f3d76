"""The pages of certificates, their seal and their public check."""
