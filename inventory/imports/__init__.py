"""Users' files and links, turned into settings."""
