"""How text, dates and small tables are read, wherever users bring them."""
