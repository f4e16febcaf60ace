"""What rested on a certificate that can no longer be trusted, and what it comes to under the new figures."""
