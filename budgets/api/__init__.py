"""This app's resources in the REST API."""
