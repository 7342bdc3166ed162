"""What a case may hold: its tables, columns and typed cells."""
