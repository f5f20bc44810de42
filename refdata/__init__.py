"""What is known: editions, their coefficient tables and their territories."""
