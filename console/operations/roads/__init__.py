"""Routing on the roads as they stand, and closing and reopening them."""
