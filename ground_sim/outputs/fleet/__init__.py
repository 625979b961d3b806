"""A fleet's plan as files: the plan file, exports, one satellite's share, and the report."""
