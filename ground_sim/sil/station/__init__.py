"""Files for a real ground station: packets to uplink, a C table, captures and the dictionary."""
