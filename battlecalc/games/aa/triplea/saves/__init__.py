"""A saved game: a gzipped Java object stream, read as plain data."""
