"""Goal recognition (Ramírez and Geffner): how likely each goal is, given the actions that were observed."""
