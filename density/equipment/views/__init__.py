"""The pages of the equipment register."""
