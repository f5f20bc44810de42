"""Users' maps. Only `worker` imports the GIS libraries, and it runs as a process of its own."""
