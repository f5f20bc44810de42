"""What runs in the sandbox. It imports no Django, and reads only the files that it is given."""
