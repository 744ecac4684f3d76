"""The lists of samples, runs and certificates, which show results and verdicts."""
