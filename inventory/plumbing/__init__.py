"""Small tools that know nothing of carbon: keys, quotas, uploads, files and processes."""
