"""Users' maps, seen from outside the sandbox: nothing here imports a GIS library."""
