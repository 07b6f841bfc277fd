"""Reading a table of wind: its headings, its speeds, its dates and its whole years."""
