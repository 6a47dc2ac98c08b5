"""The interfaces at which problems, guidance and searches meet, and the results that users receive."""
