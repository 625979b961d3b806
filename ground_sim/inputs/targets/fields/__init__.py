"""From the cells of the columns to the numbers and shapes of each order."""
