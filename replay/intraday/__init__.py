"""Real time: recording ticks, publishing the levels that they give, and reading and verifying both."""
