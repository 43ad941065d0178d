"""Reports from phones: what they are asked, how they arrive, and what the desk does with them."""
