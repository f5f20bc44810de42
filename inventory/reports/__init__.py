"""Tables, charts and sentences, described once from a result, for the page and every export."""
