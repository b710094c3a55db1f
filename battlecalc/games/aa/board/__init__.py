"""A game's board: who fights where, who scrambles, and who can reach. It knows no file format."""
