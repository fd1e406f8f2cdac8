"""Before a study: critical values, power, sample size and efficiency."""
