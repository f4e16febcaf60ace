"""What the REST API's resources share. Each app has its own in a package named `api`."""
