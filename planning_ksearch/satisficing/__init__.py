"""Finding plans quickly, without a proof that they are the cheapest."""
