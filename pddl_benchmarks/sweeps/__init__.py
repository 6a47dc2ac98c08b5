"""Every configuration on every task: planning the runs, making them, checking them and storing them."""
