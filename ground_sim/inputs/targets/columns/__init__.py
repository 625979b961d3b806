"""Which column of a target file holds which field, and which of the rest deserve a warning."""
