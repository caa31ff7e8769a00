"""The studio page: its files, and the routes through which it reaches the services."""
