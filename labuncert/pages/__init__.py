"""What every page shares: forms, lists, template tags, and the server that serves them."""
