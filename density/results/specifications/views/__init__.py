"""The pages of specifications, and of comparisons with other labs."""
