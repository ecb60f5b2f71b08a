"""Where every part is: the ledger, its events and its journal."""
