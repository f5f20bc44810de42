"""Edition `communes-2026`. Only loading needs `geography`, `sharing` and `building`, and pandas."""
