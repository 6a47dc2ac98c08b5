"""One module a question: its options, its results and when it stops."""
