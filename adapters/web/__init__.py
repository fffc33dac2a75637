"""The service: a JSON API and pages over one ledger. Needs the `web` extra."""
