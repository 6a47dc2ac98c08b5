"""Results as text and as files, for the command line and the engines alike."""
