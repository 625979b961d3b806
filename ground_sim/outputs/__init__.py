"""What the user is given: the plan file, the exports and the report."""
