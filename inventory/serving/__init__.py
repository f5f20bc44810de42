"""What the pages, the API and the workers share to serve: cache, downloads and chores."""
