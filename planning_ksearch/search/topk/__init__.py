"""The k best plans, and counting and sampling those within a cost bound."""
