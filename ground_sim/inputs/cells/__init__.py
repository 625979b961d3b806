"""What headings and cells mean: names of columns, numbers, coordinates and dates."""
