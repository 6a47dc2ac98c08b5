"""The readers of graph files: edge lists, GraphML, DIMACS and MovingAI."""
