"""What single cells mean: numbers, units, coordinates and dates."""
