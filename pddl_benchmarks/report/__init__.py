"""From rows to tables and plots, and from those to text, HTML, CSV and Downward Lab's properties."""
