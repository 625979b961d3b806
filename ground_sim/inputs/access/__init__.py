"""Windows that the user gives, as STK access reports."""
