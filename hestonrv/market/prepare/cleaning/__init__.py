"""Removing what is not a price move. Each step needs evidence, and tells the ledger what it did."""
