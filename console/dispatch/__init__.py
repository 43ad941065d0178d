"""Who is carried where, by which ambulance, and when. Plain data in, plain data out."""
