"""This week's options: their table, their page, and the folder that holds them."""
