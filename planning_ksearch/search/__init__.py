"""One folder a question: its request, its algorithms and its results."""
