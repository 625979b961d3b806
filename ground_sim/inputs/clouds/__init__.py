"""The scenario's forecast of total cloud cover, from NetCDF or GRIB."""
