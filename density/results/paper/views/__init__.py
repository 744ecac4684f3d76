"""The pages that print labels, blank sheets and the validation report, and read a scan."""
