"""What an auditor asks: explain, diff, reconcile and verify."""
