"""The ledger's operations, with arguments as users give them. The commands and the HTTP API call these too."""
